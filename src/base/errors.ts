/** A fault in the user's input or surroundings. Its message names the file, the place, the cause and the way out. */
export class CamberError extends Error {
  override name = 'CamberError';
}

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder. Check the path',
  ENOTDIR: 'part of the path is not a folder. Check the path',
  EISDIR: 'it is a folder. Give the name of a file',
  EACCES: 'permission denied. Check its permissions, or choose another place',
  EPERM: 'permission denied. Check its permissions, or choose another place',
  EROFS: 'the disk is read-only. Choose another place',
  ENOSPC: 'the disk is full. Free some space, or choose another place',
  EDQUOT: 'the disk quota is used up. Free some space, or choose another place',
  ENAMETOOLONG: 'the name is too long. Choose a shorter one',
  ELOOP: 'its links run in a circle. Check the path',
  EBUSY: 'another program has it open. Close it there, or choose another name',
  EFBIG: 'the file is larger than this system allows. Choose another place',
};

/** Words a failed system call for the user. Any other error is returned as it is. */
export function fileError(path: string, action: 'read' | 'write', error: unknown): unknown {
  const { code, syscall, message } = error as NodeJS.ErrnoException;
  if (error instanceof CamberError || !code || !syscall) return error;
  return new CamberError(`${path}: cannot ${action}: ${SYSTEM_CAUSES[code] ?? message}.`);
}
