import { isJsonObject, type Json, type JsonObject } from './json';

// For JSON of which any part may be absent, null or of another type, such as the arguments in a plan.

export const itemsIn = (value: Json | undefined): readonly Json[] => (Array.isArray(value) ? (value as Json[]) : []);

export const objectOf = (value: Json | undefined): JsonObject => (isJsonObject(value) ? value : {});
