import { deriveName, type NameRule } from '../../model/names';
import { parameterPattern } from '../../model/parameters';
import { queueNames } from '../aws/names';

/** Letters, digits, `_` and `-` are legal in all that this platform names, and EventBridge takes 64 of them. */
const shortNames: NameRule = { ...queueNames, suffix: undefined, maxLength: 64 };

/** A legal name from these words. Names are users' data: never change this. */
export const nameFrom = (...words: string[]): string => deriveName(words.join(' '), shortNames);

/** The name of the queue and the WebSocket API at a path. Paths such as `/events` are common, so it bears the application's. */
export const nameAtPath = (application: string, path: string): string =>
  nameFrom(application, /[\w-]/.test(path) ? path : 'root');

/** An address as a path. Of a whole URL it is the part after the host. */
export function pathOf(address: string): string {
  return address.replace(/^(https?|wss?):\/\/[^/]*/i, '').replace(/^\/?/, '/');
}

/** Paths that differ only in the names of their parameters take the same requests. */
export const shapeOf = (path: string): string => path.replace(parameterPattern, '{}');

export const isDotSegment = (segment: string): boolean => /^(\.|%2e){1,2}$/i.test(segment);

/** The variable that holds a secret of a receiver. Neither name has two dashes in a row, so no two receivers share one. */
export const variableName = (owner: string, receiver: string, purpose: string): string =>
  `webhook_${owner}__${receiver}__${purpose}`.replace(/\W/g, '_');
