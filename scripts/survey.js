// Runs each document under the given folders on its own, and prints the resources and diagnostics of each.
// Fails if one crashes, or has a channel that neither leads to anything nor is spoken of.
// Usage: npm run survey -- FOLDER... [--config FILE]
const { relative, resolve } = require('node:path');
const { parseArgs } = require('node:util');
const { compile } = require('../dist/src/compile');
const { fails } = require('../dist/src/diagnostics/diagnostics');
const { diagnosticJson, printable } = require('../dist/src/diagnostics/print');
const { findDocuments } = require('../dist/src/documents/find');
const { synthesize } = require('../dist/stacks/synthesize');

const { positionals: folders, values } = parseArgs({ allowPositionals: true, options: { config: { type: 'string' } } });

function silentChannels({ environments, diagnostics }) {
  return environments.flatMap(({ applications, topology }) => {
    const entered = new Set(topology.flow.nodes.flatMap(({ entries }) => entries.map(({ channel }) => channel)));
    const isSpokenOf = ({ key, at, addressAt, operations, bindings }) => {
      const places = [
        at,
        addressAt,
        ...operations.map((operation) => operation.at),
        ...Array.from(bindings.values(), (binding) => binding.keyAt),
      ];
      return diagnostics.some(
        (found) =>
          found.message.includes(JSON.stringify(key)) ||
          places.some(({ file, offset }) => found.at.file === file && found.at.offset === offset),
      );
    };
    return applications.flatMap(({ channels }) =>
      channels.filter((channel) => !entered.has(channel) && !isSpokenOf(channel)),
    );
  });
}

function survey(path, folder) {
  // The folder is the project's root, so that documents reach the fragments beside them.
  const compilation = compile({
    workingDirectory: folder,
    documents: [path],
    config: values.config && resolve(values.config),
  });
  const failed = fails(compilation.diagnostics);
  if (!failed) synthesize(compilation);
  const stacks = failed ? [] : compilation.environments.flatMap((environment) => environment.stacks);
  for (const { name, resources } of stacks) {
    for (const { resource } of resources) console.log(`  + ${name} ${resource.address}`);
  }
  for (const { severity, code, line, message } of compilation.diagnostics.map(diagnosticJson)) {
    console.log(`  ${severity} ${code}, line ${line}: ${printable(message)}`);
  }
  const silent = failed ? [] : silentChannels(compilation);
  for (const { key } of silent) console.log(`  DROPPED IN SILENCE: ${printable(key)}`);
  return silent.length > 0 ? 'faulty' : failed ? 'refused' : 'synthesized';
}

if (folders.length === 0) {
  console.error('Usage: npm run survey -- FOLDER... [--config FILE]');
  process.exit(2);
}
const totals = { synthesized: 0, refused: 0, faulty: 0 };
for (const folder of folders.map((name) => resolve(name))) {
  for (const path of findDocuments(folder, folder).paths) {
    console.log(relative(folder, path));
    try {
      totals[survey(path, folder)]++;
    } catch (error) {
      console.log(`  CRASHED: ${error.stack}`);
      totals.faulty++;
    }
  }
}
console.log(
  `${totals.synthesized} synthesized, ${totals.refused} refused with errors, ${totals.faulty} crashed or dropped a channel`,
);
process.exitCode = totals.faulty > 0 ? 1 : 0;
