import { harmless } from '../../../model/verdicts';
import { type JsonObject } from '../../../support/json';
import { textOf } from '../../../terraform/arguments';

export const differs = (before: JsonObject, after: JsonObject, key: string): boolean =>
  textOf(before[key]) !== textOf(after[key]);

export const tryIt = 'try the change in another environment';

export const ofLabels = harmless('description tags tags_all');

export const ofApi = ['api_id', 'region'];
