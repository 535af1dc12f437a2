export * from './collections';
export * from './places';
export * from './scalars';
export * from './shape';
