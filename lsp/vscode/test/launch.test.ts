import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { text } from "node:stream/consumers";
import { after, test } from "node:test";
import { findProgram, startRun } from "../src/launch";

const root = mkdtempSync(path.join(tmpdir(), "pupl-"));
after(() => {
  rmSync(root, { recursive: true });
});

function write(relative: string, content: string): string {
  const file = path.join(root, relative);
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, content, { mode: 0o755 });
  return file;
}

const showArguments = '#!/bin/sh\nprintf "%s\\n" "$@"\ncat "$2"\n';
const onPath = write("bin/pupl", showArguments);
const globalTool = write(".dotnet/tools/pupl", showArguments);

void test("the setting wins, then PATH, then the global tools", () => {
  assert.equal(findProgram("~/.dotnet/tools/pupl", path.dirname(onPath), root), globalTool);
  assert.equal(findProgram("", path.dirname(onPath), root), onPath);
  assert.equal(findProgram("", "", root), globalTool);
  assert.equal(findProgram(path.join(root, "absent"), path.dirname(onPath), root), undefined);
});

void test("a relative folder is never searched", () => {
  assert.equal(findProgram("", path.relative(".", path.dirname(onPath)), path.join(root, "bin")), undefined);
});

void test("a batch shim leads to its program", () => {
  const shim = write("shims/pupl.cmd", '@echo off\r\n"%~dp0.store/pupl.exe" %*\r\n');
  assert.equal(findProgram(shim, "", root), path.join(root, "shims/.store/pupl.exe"));
});

void test("an odd path reaches pupl unchanged", async () => {
  const name = "--it's \"a\" $HOME ${file} `x` ; é.pupl";
  const spec = write(`two words/${name}`, "model did");
  assert.equal(await text(startRun(onPath, spec).stdout), `run\n./${name}\nmodel did`);
});
