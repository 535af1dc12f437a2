import { freePort, LOOPBACK } from './loopback';
import { serverFolder, SMALL_JVM, startServer, writeIn } from './process';

const ACTIVEMQ_HOME = '/usr/share/activemq';

const LOG_TO_CONSOLE = `
log4j.rootLogger=INFO, console
log4j.appender.console=org.apache.log4j.ConsoleAppender
log4j.appender.console.layout=org.apache.log4j.PatternLayout
log4j.appender.console.layout.ConversionPattern=%p %m%n
`;

type Users = Record<string, { password: string; groups?: string[] }>;

export interface ActiveMqOptions {
  /** A `<broker>` element, alone or in a document, or just the elements to put in one. Its connectors are replaced. */
  xml?: string;
  /** By user name. Without any, clients connect anonymously. */
  users?: Users;
}

export type ActiveMq = Awaited<ReturnType<typeof startActiveMq>>;

export async function startActiveMq({ xml = '', users = {} }: ActiveMqOptions = {}) {
  const stompPort = await freePort();
  const url = `stomp://${LOOPBACK}:${stompPort}`;
  const folder = serverFolder('activemq');
  const configFile = writeIn(folder, 'activemq.xml', configuration(xml, users, url));

  const server = await startServer({
    name: 'ActiveMQ',
    folder,
    command: 'java',
    args: [
      ...SMALL_JVM,
      `-Dlog4j.configuration=file:${writeIn(folder, 'log4j.properties', LOG_TO_CONSOLE)}`,
      `-Dactivemq.home=${ACTIVEMQ_HOME}`,
      ...['base', 'conf', 'data'].map((name) => `-Dactivemq.${name}=${folder}`),
      ...['-jar', `${ACTIVEMQ_HOME}/bin/activemq.jar`],
      // Validation would download the schemas. Unknown elements and attributes are refused without it too.
      ...['start', `xbean:file:${configFile}?validate=false`],
    ],
    isReady: (log) => /Apache ActiveMQ .* started/.test(log),
  });
  return { ...server, host: LOOPBACK, stompPort, url };
}

function configuration(xml: string, users: Users, connectorUrl: string): string {
  const uncommented = xml.replace(/<!--.*?-->|<\?xml.*?\?>/gs, '');
  const broker = /<broker\b([^>]*?)(?:\/>|>(.*)<\/broker>)/s.exec(uncommented);
  const attributes = (broker?.[1] ?? '').replace(/\s(xmlns|useJmx|dataDirectory|start)="[^"]*"/g, '');
  const elements = (broker ? (broker[2] ?? '') : uncommented).replace(
    /<(transportConnectors|networkConnectors)>.*?<\/\1>|<plugins\s*\/>/gs,
    '',
  );

  return `<beans xmlns="http://www.springframework.org/schema/beans">
  <broker xmlns="http://activemq.apache.org/schema/core" useJmx="false" dataDirectory="data"${attributes}>
    ${withAuthentication(elements, users)}
    <transportConnectors><transportConnector name="stomp" uri="${connectorUrl}"/></transportConnectors>
  </broker>
</beans>
`;
}

function withAuthentication(elements: string, users: Users): string {
  const accounts = Object.entries(users).map(
    ([name, { password, groups = [] }]) =>
      `<authenticationUser username="${escaped(name)}" password="${escaped(password)}" groups="${escaped(groups.join(','))}"/>`,
  );
  if (accounts.length === 0) return elements;

  const plugin = `<simpleAuthenticationPlugin><users>${accounts.join('')}</users></simpleAuthenticationPlugin>`;
  return elements.includes('<plugins>')
    ? elements.replace('<plugins>', (tag) => tag + plugin)
    : `${elements}<plugins>${plugin}</plugins>`;
}

function escaped(text: string): string {
  return text.replace(/[&<"]/g, (character) => `&#${character.charCodeAt(0)};`);
}
