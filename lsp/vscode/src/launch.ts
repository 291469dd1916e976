import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { accessSync, constants, readFileSync, statSync } from "node:fs";
import * as path from "node:path";

/**
 * The full path of pupl, or undefined. Only absolute folders are searched, so that a program which came along with
 * somebody's spec is never started in its place.
 */
export function findProgram(configured: string, searchPath: string, home: string): string | undefined {
  const folders = [...searchPath.split(path.delimiter), path.join(home, ".dotnet", "tools")];
  const names = process.platform === "win32" ? ["pupl.exe", "pupl.cmd"] : ["pupl"];
  const candidates = configured
    ? [configured.replace(/^~(?=[\\/])/, () => home)]
    : folders.flatMap((folder) => names.map((name) => path.join(folder, name)));
  const found = candidates.find((candidate) => path.isAbsolute(candidate) && isProgram(candidate));
  return found?.endsWith(".cmd") ? behindShim(found) : found;
}

/** No shell sees the path, and its leading "./" keeps a name such as "-x.pupl" from being read as an option. */
export function startRun(program: string, spec: string): ChildProcessWithoutNullStreams {
  return spawn(program, ["run", `.${path.sep}${path.basename(spec)}`], { cwd: path.dirname(spec) });
}

/** On Windows .NET may install a tool as a batch file, which only a shell could run. It names the real program. */
function behindShim(shim: string): string | undefined {
  const target = /"%~dp0([^"]+)"/.exec(readFileSync(shim, "utf8"))?.[1];
  return target === undefined ? undefined : path.join(path.dirname(shim), target);
}

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}
