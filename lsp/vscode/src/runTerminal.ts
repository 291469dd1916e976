import type { ChildProcess } from "node:child_process";
import * as vscode from "vscode";
import { startRun } from "./launch";

const controlC = "\x03";

/** Shows one run. A task or an ordinary terminal would expand "${...}" in the spec's path; this does not. */
export class RunTerminal implements vscode.Pseudoterminal {
  private readonly written = new vscode.EventEmitter<string>();
  private child: ChildProcess | undefined;

  readonly onDidWrite = this.written.event;

  constructor(
    private readonly program: string,
    private readonly spec: string,
  ) {}

  open(): void {
    const write = (text: string): void => {
      this.written.fire(text.replace(/\r?\n/g, "\r\n"));
    };
    const child = startRun(this.program, this.spec);
    child.stdout.setEncoding("utf8").on("data", write);
    child.stderr.setEncoding("utf8").on("data", write);
    child.on("error", (error) => {
      write(`pupl could not be started: ${error.message}\n`);
    });
    child.on("exit", (_, signal) => {
      write(signal === null ? "" : "\nThe run was stopped.\n");
    });
    this.child = child;
  }

  handleInput(keys: string): void {
    if (keys === controlC) {
      this.child?.kill();
    }
  }

  close(): void {
    this.child?.kill();
    this.written.dispose();
  }
}
