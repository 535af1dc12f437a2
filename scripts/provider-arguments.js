// Lists the arguments of each resource type, from the same types against which the platforms are compiled.
const { join } = require('node:path');
const ts = require('typescript');

const typesFile = join(__dirname, '../src/terraform/types.ts');

/** In the form of `ArgumentSchema` in src/terraform/argument-schema.ts. */
function providerArguments() {
  const options = { strict: true, skipLibCheck: true, noEmit: true, types: [], target: ts.ScriptTarget.ES2023 };
  const program = ts.createProgram([typesFile], { ...options, module: ts.ModuleKind.Node16 });
  const checker = program.getTypeChecker();
  const typeOf = (type, name) => checker.getTypeOfSymbol(type.getProperty(name));
  const fieldsOf = (type) => {
    const names = type.getProperties().map(({ name }) => name);
    return Object.fromEntries(names.sort().map((name) => [name, schemaOf(typeOf(type, name))]));
  };

  function schemaOf(type) {
    const members = type.isUnion() ? type.types : [type];
    const named = (name) => members.find(({ symbol }) => symbol?.name === name);
    const has = (flags) => members.some((member) => member.flags & flags);
    const [list, map, block] = ['ReadonlyArray', 'ReadonlyMap', 'Block'].map(named);
    if (list) return { list: schemaOf(checker.getTypeArguments(list)[0]) };
    if (map) return { map: schemaOf(checker.getTypeArguments(map)[1]) };
    if (block) return { block: fieldsOf(typeOf(block, 'args')) };
    if (has(ts.TypeFlags.NumberLike)) return 'number';
    if (has(ts.TypeFlags.BooleanLike)) return 'bool';
    if (has(ts.TypeFlags.StringLike)) return 'string';
    const object = members.find((member) => member.flags & ts.TypeFlags.Object && member !== named('Expression'));
    return object ? { object: fieldsOf(object) } : 'string';
  }

  const declaration = program.getSourceFile(typesFile).statements.find(({ name }) => name?.text === 'Schemas');
  const schemas = checker.getTypeAtLocation(declaration);
  const types = schemas.getProperties().filter(({ name }) => name.includes('_') && !name.startsWith('data.'));
  const line = (name) => {
    // The prebuilt classes take an id, which no provider lets a configuration choose.
    const fields = { ...fieldsOf(typeOf(typeOf(schemas, name), 'args')), id: undefined };
    return `  ${JSON.stringify(name)}: ${JSON.stringify(fields)}`;
  };
  return `{\n${types
    .map(({ name }) => line(name))
    .sort()
    .join(',\n')}\n}\n`;
}

module.exports = { providerArguments };
