import { homedir } from "node:os";
import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";
import { findProgram } from "./launch";
import { RunTerminal } from "./runTerminal";

let client: LanguageClient | undefined;
let terminal: vscode.Terminal | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  context.subscriptions.push(
    vscode.commands.registerCommand("pupl.run", run),
    vscode.commands.registerCommand("pupl.restart", restart),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("pupl.path")) {
        await restart();
      }
    }),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  const running = client;
  client = undefined;
  if (running?.isRunning()) {
    await running.dispose();
  }
}

async function restart(): Promise<void> {
  await deactivate();
  const command = locate();
  if (command !== undefined) {
    client = new LanguageClient("pupl", "pupl", { command, args: ["lsp"] }, { documentSelector: [{ language: "pupl" }] });

    // The client shows a failure itself, and the commands should outlive it.
    await client.start().catch(() => undefined);
  }
}

async function run(uri?: vscode.Uri): Promise<void> {
  const document = uri ? await vscode.workspace.openTextDocument(uri) : vscode.window.activeTextEditor?.document;
  if (document?.languageId !== "pupl" || document.uri.scheme !== "file") {
    void vscode.window.showErrorMessage("Save the spec as a .pupl file first: its data is found relative to it.");
    return;
  }

  const program = locate();
  if (program !== undefined && (!document.isDirty || (await document.save()))) {
    terminal?.dispose();
    terminal = vscode.window.createTerminal({ name: "pupl", pty: new RunTerminal(program, document.uri.fsPath) });
    terminal.show(true);
  }
}

function locate(): string | undefined {
  const configured = vscode.workspace.getConfiguration("pupl").get<string>("path", "");
  const program = findProgram(configured, process.env.PATH ?? "", homedir());
  if (program === undefined) {
    void vscode.window.showErrorMessage(
      configured
        ? "The setting pupl.path is not the full path of a program."
        : "pupl was not found. Install it, or give its full path in the setting pupl.path.",
    );
  }

  return program;
}
