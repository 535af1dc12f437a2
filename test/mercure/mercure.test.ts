import fc from 'fast-check';
import { resourceRisks } from '../../src/platforms';
import { Selector } from '../../src/platforms/mercure/selector';
import { toHcl } from '../../stacks/hcl';
import { findingsOf } from '../review/support';
import { check, document, document2, edgesOf, synthesize, type ChannelSketch } from '../support';

const books = 'https://example.com/books/{id}';
const onHub = (channels: Record<string, ChannelSketch>, server: object = {}, title = 'Library') =>
  document(title, channels, { servers: { hub: { host: 'hub.example.com', protocol: 'mercure', ...server } } });
const publisher = onHub({ [books]: { send: true } });
const releaseOf = (...args: Parameters<typeof synthesize>) => synthesize(...args).resource.helm_release.mercure;
const configured = (mercure: object) => releaseOf(publisher, { settings: { mercure }, warnings: 'any' });
const valuesOf = (release: any) => JSON.parse(release.values[0]);
const claimOf = (...args: Parameters<typeof synthesize>) =>
  synthesize(...args).stack.output.library.value.mercure.claim;

test('a bare document gives a pinned, closed and durable hub', () => {
  const { stack, resource, codes } = synthesize(publisher);
  const key = (role: string) => ({
    name: `${role}JwtKey`,
    type: 'string',
    value: expect.stringContaining(`var.mercure_${role}_jwt_key`),
  });
  expect(codes).toEqual([]);
  expect(resource.helm_release.mercure).toEqual({
    name: 'mercure',
    namespace: 'mercure',
    create_namespace: true,
    repository: 'https://charts.mercure.rocks',
    chart: 'mercure',
    version: '0.24.2',
    values: [expect.any(String)],
    set_sensitive: [key('publisher'), key('subscriber')],
  });
  expect(valuesOf(resource.helm_release.mercure)).toEqual({
    publisherJwtAlg: 'HS256',
    subscriberJwtAlg: 'HS256',
    extraDirectives: '',
    persistence: { enabled: true, size: '1Gi' },
    updateStrategy: { type: 'Recreate' },
  });
  expect(Object.values<any>(stack.variable).map(({ sensitive }) => sensitive)).toEqual([true, true]);
  expect(stack.output.library.value.mercure).toEqual({
    claim: { mercure: { publish: [books] } },
    release: '${helm_release.mercure.name}',
    url: 'http://mercure.mercure.svc/.well-known/mercure',
  });
  expect(JSON.stringify(stack)).not.toContain('hub.example.com');
});

test('every setting reaches the release', () => {
  const mercure = {
    name: 'hub',
    namespace: 'live',
    chartVersion: '0.24.1',
    repository: 'oci://mirror.example.com/charts',
    kubeconfig: '~/.kube/config',
    kubeContext: 'prod',
    jwtAlgorithm: 'rs256',
    corsOrigins: ['https://b.example.com', 'https://a.example.com'],
    publishOrigins: 'https://a.example.com',
    storage: 'none',
    ingress: { host: 'live.example.com', className: 'nginx', tlsSecret: 'live-tls' },
    directives: ['heartbeat 20s'],
    values: { resources: { limits: { memory: '1Gi' } } },
  };
  const { stack, resource } = synthesize(publisher, { settings: { mercure, namePrefix: 'p-' } });
  const release = resource.helm_release.mercure;
  expect(stack.provider.helm).toEqual([{ kubernetes: { config_path: '~/.kube/config', config_context: 'prod' } }]);
  expect(release).toMatchObject({
    name: 'p-hub',
    namespace: 'live',
    version: '0.24.1',
    repository: mercure.repository,
  });
  expect(release.values.map((layer: string) => JSON.parse(layer))).toEqual([
    {
      publisherJwtAlg: 'RS256',
      subscriberJwtAlg: 'RS256',
      extraDirectives:
        'cors_origins https://a.example.com https://b.example.com\npublish_origins https://a.example.com\nheartbeat 20s',
      ingress: {
        enabled: true,
        className: 'nginx',
        hosts: [{ host: 'live.example.com', paths: [{ path: '/.well-known/mercure', pathType: 'Prefix' }] }],
        tls: [{ secretName: 'live-tls', hosts: ['live.example.com'] }],
      },
    },
    mercure.values,
  ]);
  expect(stack.output.library.value.mercure.url).toBe('https://live.example.com/.well-known/mercure');
});

test.each([
  [{ mercure: { chartVersion: '1.0.0' } }, 'error invalid-value'],
  [{ mercure: { corsOrigins: ['https://a.example.com\nanonymous'] } }, 'error invalid-value'],
  [{ mercure: { directives: ['anonymous'] } }, 'error invalid-value'],
  [{ mercure: { values: { publisherJwtKey: 'hunter2' } } }, 'error invalid-config'],
  [{ mercure: { values: { dev: true } } }, 'error invalid-config'],
  [{ namePrefix: 'Prod_' }, 'error illegal-name'],
  [{ environments: { prod: { namePrefix: '1-', mercure: { name: 'hub' } } } }, 'error illegal-name'],
  [{ rules: { namePattern: 'urn:.*' } }, 'error rule-name'],
  [{ mercure: { anonymous: true }, rules: { forbidPublic: true } }, 'error public-access'],
])('the configuration %j is refused', (settings, code) => {
  const { codes, diagnostics } = check(publisher, { settings });
  expect(codes).toEqual([code]);
  expect(JSON.stringify(diagnostics)).not.toContain('hunter2');
});

describe('anonymous access', () => {
  const open = { 'x-infra': { anonymous: true } };

  test.each([open, { bindings: { mercure: open } }, { security: [{}] }])('is documented by %j', (server) => {
    const release = releaseOf(onHub({ a: { send: true } }, server), { warnings: ['public-access'] });
    expect(valuesOf(release).extraDirectives).toBe('anonymous');
  });

  test.each([{ security: [] }, { security: [{ type: 'http', scheme: 'bearer' }] }, { security: [{ $ref: '#/no' }] }])(
    'is not by %j',
    (server) =>
      expect(valuesOf(releaseOf(onHub({ a: { send: true } }, server), { warnings: 'any' })).extraDirectives).toBe(''),
  );

  test('is reported when a reference documents it', () => {
    const files = { 'a.yaml': publisher, 'b.yaml': onHub({ a: { receive: true } }, open, 'B') };
    expect(check(files, { settings: { documents: ['a.yaml'], references: ['b.yaml'] } }).codes).toEqual([
      'warning public-access',
    ]);
  });

  test('is not given by a reference, unless the configuration agrees', () => {
    const files = { 'a.yaml': publisher, 'b.yaml': onHub({ a: { send: true } }, open, 'B') };
    const directivesWith = (mercure: object) => {
      const settings = { documents: ['a.yaml'], references: ['b.yaml'], mercure };
      return valuesOf(releaseOf(files, { settings, warnings: ['public-access'] })).extraDirectives;
    };
    expect(directivesWith({})).toBe('');
    expect(directivesWith({ anonymous: true })).toBe('anonymous');
  });

  test('can be refused by the configuration', () => {
    const options = { settings: { mercure: { anonymous: false } }, warnings: ['ignored-setting'] };
    expect(valuesOf(releaseOf(onHub({ a: { send: true } }, open), options)).extraDirectives).toBe('');
  });
});

describe('a claim', () => {
  test('has each direction, sorted, and replies', () => {
    const input: any = onHub({ b: { send: true }, a: { send: true, receive: true }, answers: {} });
    input.operations['send b'].reply = { channel: { $ref: '#/channels/answers' } };
    expect(claimOf(input)).toEqual({ mercure: { publish: ['a', 'b'], subscribe: ['a', 'answers'] } });
  });

  test.each([
    ['/books/{book-id}', '/books/{book_id}'],
    ['/files/{+path}{?q,page}', '/files/{+path}{?q,page}'],
    ['/{env}/books/{id}', '/prod/books/{id}'],
    ['plain topic', 'plain topic'],
    ['__proto__', '__proto__'],
    ['/a/${id}', '/a/{id}'],
  ])('has %s as %s', (address, selector) => {
    expect(claimOf(onHub({ c: { address, send: true } }), { variables: { env: 'prod' } }).mercure.publish).toEqual([
      selector,
    ]);
  });

  test.each([
    ['*', 'send', 'error mercure-invalid-topic'],
    ['', 'send', 'error mercure-invalid-topic'],
    ['a b/{id}', 'receive', 'error mercure-invalid-topic'],
    ['100%/{id}', 'receive', 'error mercure-invalid-topic'],
    ['*', 'receive', 'warning mercure-every-topic'],
    ['{+topic}', 'send', 'warning mercure-every-topic'],
    [null, 'send', 'note no-resource'],
  ])('for %j, to %s on, gives %s', (address, action, code) => {
    expect(check(onHub({ a: { send: true }, c: { address, [action]: true } })).codes).toEqual([code]);
  });
});

test('2.x with only a binding gives the same bytes', () => {
  const bytes = (input: any) => synthesize(input).files.get('stacks/mercure/cdk.tf.json');
  expect(bytes({ 'a.json': document2('Library', { [books]: { send: { mercure: {} } } }) })).toBe(bytes(publisher));
});

describe('the hub', () => {
  const reader = onHub({ [books]: { receive: true } });

  test.each([
    ['a subscriber', reader, {}, false, ['note not-owned']],
    ['a subscriber with install', reader, { install: true }, true, []],
    ['a subscriber that owns it', { ...reader, 'x-infra': { owned: true } }, {}, true, []],
    ['a publisher that does not', { ...publisher, 'x-infra': { owned: false } }, {}, false, ['note not-owned']],
    ['a publisher without install', publisher, { install: false }, false, []],
  ])('for %s', (_, input, mercure, isInstalled, expected) => {
    const { resource, stack, codes } = synthesize(input, { settings: { mercure } });
    expect(['helm_release' in resource, codes]).toEqual([isInstalled, expected]);
    expect(Object.values(stack.output.library.value.mercure.claim.mercure)).toEqual([[books]]);
  });

  test('is adopted and protected', () => {
    const { stack, resource } = synthesize(publisher, {
      settings: { adopt: ['mercure'], protect: true, mercure: { namespace: 'live' } },
    });
    expect(stack.import).toEqual([{ to: 'helm_release.mercure', id: 'live/mercure' }]);
    expect(resource.helm_release.mercure.lifecycle).toEqual({ prevent_destroy: true });
  });

  test('is written as HCL', async () => {
    const hcl = toHcl(synthesize(publisher).compilation.environments[0]!.stacks[0]!);
    const [release] = (await require('@cdktf/hcl2json').parse('cdk.tf', hcl)).resource.helm_release.mercure;
    expect(valuesOf(release)).toEqual(valuesOf(releaseOf(publisher)));
  });
});

describe('two services that consume each other', () => {
  const files = {
    'a.yaml': onHub({ '/a/{id}': { send: true }, '/b/1': { receive: true } }, {}, 'A'),
    'b.yaml': onHub(
      { '/b/{id}': { send: true }, '/a/{+rest}': { receive: true }, '/b/{id}/x': { receive: true } },
      {},
      'B',
    ),
  };

  test("share the hub's stack, which a team's own run writes alike", () => {
    const all = synthesize(files, { settings: { stackPer: 'application' } });
    const own = synthesize(files, {
      settings: { stackPer: 'application', documents: ['a.yaml'], references: ['b.yaml'] },
    });
    expect(all.compilation.environments[0]!.stacks.map(({ name, dependencies }) => [name, dependencies])).toEqual([
      ['mercure--hub', []],
      ['mercure-a--wiring', ['mercure--hub']],
      ['mercure-b--wiring', ['mercure--hub']],
    ]);
    expect({ ...own.stacks, 'mercure-b--wiring': all.stacks['mercure-b--wiring'] }).toEqual(all.stacks);
  });

  test('are joined in the flow where their selectors overlap', () => {
    expect(edgesOf(check(files)).filter((edge) => /^mercure:\/.\/\{id\} /.test(edge))).toEqual([
      'mercure:/a/{id} receive application:b if /a/{+rest}',
      'mercure:/b/{id} receive application:a if /b/1',
    ]);
  });
});

describe('a selector', () => {
  const selects = (selector: string, routingKey: string) =>
    new Selector(selector).stops({ attributes: new Map(), routingKey }) === undefined;

  test.each([
    ['/b/{id}', '/b/1', true],
    ['/b/{id}', '/b/a%40b', true],
    ['/b/{id}', '/b/{id}', true],
    ['/b/{id}', '/b/a@b', false],
    ['/b/{id}', '/b/1/c', false],
    ['/b/{id}.json', '/b/1.xml', false],
    ['/b/{+path}', '/b/1/c', true],
    ['/b{?q,page}', '/b?q=1&page=2', true],
    ['*', 'anything', true],
  ])('%s on %s is %s', (selector, topic, expected) => expect(selects(selector, topic)).toBe(expected));

  test.each([
    ['/b/{id}', '/b/{isbn}', true],
    ['/b/{id}', '/b/1', true],
    ['/b/1', '/b/{id}', false],
    ['/b/{id}.json', '/b/{id}', false],
    ['/b/{id}', '*', false],
  ])('%s covers %s: %s', (wide, narrow, expected) =>
    expect(new Selector(wide).covers(new Selector(narrow))).toBe(expected),
  );

  test('of any text gives a claim or a diagnostic', () => {
    fc.assert(
      fc.property(fc.string({ unit: fc.constantFrom(...'a/+#{}$*?%,]\\ \n'), maxLength: 8 }), (address) => {
        const { codes, flow } = check({ 'a.json': onHub({ c: { address, send: true, receive: true } }) });
        expect(codes.includes('error mercure-invalid-topic') || flow!.edges.length === 2).toBe(true);
      }),
      { seed: 8, numRuns: 150 },
    );
  });
});

test('reviews see the hub open up, and lose its history or its tokens', () => {
  const { grants } = resourceRisks.get('helm_release')!;
  const closed = configured({});
  expect(grants!(closed)).toEqual([]);
  expect(grants!(configured({ anonymous: true }))).toEqual([
    { who: 'anyone', action: 'subscribe', on: 'Mercure hub mercure', isPublic: true },
  ]);
  expect(grants!(configured({ ingress: { host: 'a.example.com' } }))).toMatchObject([{ action: 'connect' }]);
  expect(findingsOf('helm_release', closed, configured({ storage: 'none' }))).toMatchObject([{ risk: 'data-loss' }]);
  expect(findingsOf('helm_release', closed, configured({ values: { persistence: { enabled: false } } }))).toMatchObject(
    [{ risk: 'data-loss' }],
  );
  expect(findingsOf('helm_release', closed, configured({ jwtAlgorithm: 'ES256' }))).toMatchObject([
    { risk: 'delivery' },
  ]);
  expect(findingsOf('helm_release', closed, configured({ storage: '2Gi' }))).toEqual([]);
});

test('two environments may not install one release in one named context', () => {
  const codesWith = (kubeContext: string) => {
    const environments = { dev: { mercure: { kubeContext: 'one' } }, prod: { mercure: { kubeContext } } };
    return check(onHub({ c: { send: true } }), { settings: { environments } }).codes;
  };
  expect(codesWith('one')).toContain('error shared-resource');
  expect(codesWith('other')).not.toContain('error shared-resource');
});
