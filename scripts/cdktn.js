// Writes dist/stacks-cdktn, which is asyncapi-tf/cdktn: the compiled stacks/ with CDK Terrain's packages in the place of CDKTF's.
// A class can extend only one of the two, and a program may load both, so one set of modules cannot serve them.
const { mkdirSync, readFileSync, readdirSync, writeFileSync } = require('node:fs');
const { dirname, join } = require('node:path');

const source = join(__dirname, '../dist/stacks');
const target = `${source}-cdktn`;
const packageName = /(?<=(?:require\(|import\(|from )["'])cdktf(?=["'])|(?<=["'`]@)cdktf(?=\/provider-)/g;

for (const name of readdirSync(source, { recursive: true }).filter((entry) => /\.(js|d\.ts)$/.test(entry))) {
  mkdirSync(dirname(join(target, name)), { recursive: true });
  writeFileSync(join(target, name), readFileSync(join(source, name), 'utf8').replace(packageName, 'cdktn'));
}
