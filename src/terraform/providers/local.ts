import type { Plain, PlainProvider } from './schema';

export interface LocalFileConfig {
  filename: string;
  content: string;
  file_permission?: string;
  directory_permission?: string;
}

export interface LocalTypes {
  local: PlainProvider<Record<never, never>>;
  local_file: Plain<LocalFileConfig>;
}
