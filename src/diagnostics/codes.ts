import { catalogue } from './catalogue';

/** The codes that belong to no one platform. */
export const codes = catalogue({
  'no-documents': ['fatal', 'No document was named, or a file, folder or glob contains no AsyncAPI document.'],
  'unreadable-file': ['fatal', 'A file is missing, empty or cannot be opened.'],
  'unwritable-output': ['fatal', 'The output could not be written. The previous output is intact.'],
  'legacy-encoding': ['warning', 'A file is not valid UTF-8 and was read as Windows-1252.'],
  'syntax-error': ['fatal', 'A file is not valid YAML or JSON.'],
  'duplicate-key': [
    'fatal',
    'A key appears twice in one mapping, and either value could be meant. It is only a warning if no resource depends on the key.',
  ],
  'not-asyncapi': ['fatal', 'A file is not an AsyncAPI document, for instance an OpenAPI one.'],
  'unsupported-version': ['fatal', 'The AsyncAPI version is not 2.0 to 2.6, 3.0 or 3.1.'],
  'limit-exceeded': ['fatal', 'The input exceeds one of the limits on size, nesting or expansion.'],
  'broken-ref': [
    'fatal',
    'The target of a `$ref` does not exist, or the `$ref` is circular. It is only a warning if no resource depends on it.',
  ],
  'forbidden-ref': [
    'fatal',
    'A `$ref` or symbolic link points outside the project, and `allowRefs` does not permit that. If no resource depends on it, a file gets a warning and each host gets one note.',
  ],
  'invalid-overlay': ['fatal', 'An overlay cannot be read, is not a partial document, or has a key without a value.'],
  'unmatched-overlay': [
    'fatal',
    "An overlay changes a channel, operation, server, message or component that its document does not have. It is only a note if another of the overlay's documents has it, or if the overlay adds one that exists already.",
  ],
  'mixed-versions': [
    'fatal',
    'The document declares one major version of AsyncAPI, but its operations are written for the other, so they would be ignored.',
  ],
  'spec-violation': ['warning', '`check --spec` found something that the AsyncAPI specification forbids.'],
  'invalid-value': ['fatal', 'A value has the wrong type, or is not one of the allowed choices.'],
  'out-of-range': ['fatal', 'A number is outside the range that the platform accepts.'],
  'missing-field': ['fatal', 'A field that a resource depends on is missing.'],
  'unknown-key': ['warning', 'A key in a binding or in `x-infra` is not known, and has no effect.'],
  'other-spelling': [
    'warning',
    'A key or value is written in a known alternative form, and was read as the official one.',
  ],
  'misplaced-key': ['warning', 'A known key is at a level where it has no effect.'],
  'misspelt-bindings': ['fatal', 'The document has `binding` where it should have `bindings`.'],
  'unknown-binding-version': [
    'warning',
    "`bindingVersion` is not a published version. The binding's fields are still read.",
  ],
  'ignored-setting': ['warning', 'A setting is valid, but has no effect where it is written.'],
  'direction-reversed': [
    'warning',
    'The names of the operations contradict their direction, and swapping the directions would change the Terraform. In 3.x it is only a note, unless both senders and receivers look reversed and no name agrees.',
  ],
  'generator-recognised': [
    'note',
    "A document was recognised as the output of a generator, and is read according to that tool's conventions.",
  ],
  'generator-gap': [
    'warning',
    'A generator leaves out something that a resource depends on. It is only a note if the assumed value is usually right.',
  ],
  'server-login': ['warning', "A server's URL contains a username or password, which is dropped."],
  'unknown-server': ['fatal', 'A channel or an environment names a server that no document defines.'],
  'no-server-selected': ['warning', 'An environment selects none of the servers of a document.'],
  'invalid-config': ['fatal', 'The configuration has an unknown key, or settings that do not go together.'],
  'unknown-environment': ['fatal', '`--env` names an environment that the configuration lacks.'],
  'unknown-name': ['error', 'The configuration names an application, channel or resource that no document has.'],
  'unknown-argument': [
    'error',
    '`terraformArguments` names an argument that the resource type is not known to have. If you lower this error in `rules.diagnostics`, the argument is passed to Terraform.',
  ],
  'provider-version': [
    'error',
    '`providerVersion` excludes the version that a resource needs. It is only a warning if no resource needs it, but the version is older than the stacks are written for.',
  ],
  'shared-resource': ['error', 'Two environments would create the same thing in one account, project or broker.'],
  'no-alerts': ['note', 'The production profile creates alarms, but `alerts` does not say whom they notify.'],
  'no-platform': ['warning', 'Neither a binding nor a server says which platform a channel is on.'],
  'unsupported-protocol': ['warning', 'A channel uses a protocol for which nothing can be provisioned.'],
  excluded: ['note', 'A channel is left out by `exclude`, or is only on servers that are not selected.'],
  'no-resource': ['note', 'A channel or setting needs no resource. The message gives the reason.'],
  'not-owned': ['note', 'No provisioned document owns a resource, so it is looked up and never created.'],
  'owner-by-name': [
    'note',
    'Several applications qualify equally as the owner of a resource, so it goes into the stack of the one whose name sorts first.',
  ],
  'conflicting-settings': ['fatal', 'Two places give one resource different settings.'],
  'illegal-name': ['fatal', 'A name is not allowed on its platform.'],
  'derived-name': ['note', 'An address is not a valid name on its platform, so a name was derived from it.'],
  'assumed-default': ['note', 'A name or setting that clients depend on is not given, so a default is assumed.'],
  'not-adopted': [
    'note',
    '`adopt` cannot import a resource, or the adopted resource keeps a setting that would otherwise change.',
  ],
  'name-collision': ['fatal', 'Two different things end up with one name or one Terraform address.'],
  'unresolved-parameter': [
    'fatal',
    'A `{parameter}` in a name cannot be filled in, because it has no variable or `enum` and a wildcard is not possible there.',
  ],
  'no-consumer': ['warning', 'An application receives on a channel, but nothing would deliver to it.'],
  'endpoint-secret': [
    'warning',
    "A consumer's URL contains a password or a token. The secret is dropped, and Terraform asks for it as a sensitive variable.",
  ],
  'dead-letter-loop': ['error', 'Dead letters are routed back to where they came from.'],
  'public-access': ['warning', 'A resource is open to anyone.'],
  'partial-stack': [
    'warning',
    "`synth` was given only some of the documents that share a stack, so applying that stack would destroy the others' resources.",
  ],
  'split-address': [
    'warning',
    'Channels with the same address lead to different resources, so what is sent on one is not received on the other.',
  ],
  'stack-cycle': ['fatal', 'With `stackPer: application`, two stacks each need the other to be applied first.'],
  'rule-dead-letter': ['error', 'House rule `requireDeadLetterQueue`: a queue has nowhere to put dead letters.'],
  'rule-tags': ['error', 'House rule `requireTags`: a resource lacks a required tag.'],
  'rule-name': ['error', 'House rule `namePattern`: a name does not match.'],
});
