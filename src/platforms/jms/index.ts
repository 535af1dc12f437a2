import { definePlatform } from '../../model/platform';
import { aws } from '../aws';
import { solace } from '../solace';
import { jmsChannel, jmsMessage, jmsServer } from './bindings';
import { check } from './checks';
import { jmsCodes } from './codes';
import { impliedBindings } from './implied';
import { model } from './model';
import { read } from './read';
import { access, resources } from './resources';
import { brokerFile, jmsRisks } from './risks';
import { jmsGroup, jmsSetting } from './settings';

export const jms = definePlatform({
  name: 'jms',
  protocols: [
    { key: 'jms', bindings: { server: jmsServer, channel: jmsChannel, message: jmsMessage }, implies: impliedBindings },
  ],
  settings: { environment: [jmsSetting], application: [jmsGroup] },
  codes: jmsCodes,
  risks: jmsRisks,
  files: [brokerFile],
  ridesOn: { aws, solace },
  read,
  model,
  check,
  resources,
  access,
});
