// Starts `pnbn lsp`. Colours and snippets come from package.json and need none of this.

import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { commands, type ExtensionContext, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

const PATH_SETTING = "pnbn.path";

let client: LanguageClient | undefined;

/** The latest restart. Each waits for the one before, so that two servers never run at once. */
let restarting: Promise<void> = Promise.resolve();

export function activate(context: ExtensionContext): Promise<void> {
  context.subscriptions.push(
    commands.registerCommand("pnbn.restartServer", restart),
    workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("pnbn")) {
        void restart();
      }
    }),
  );
  return restart();
}

export async function deactivate(): Promise<void> {
  const running = client;
  client = undefined;
  await running?.dispose();
}

function restart(): Promise<void> {
  restarting = restarting.then(deactivate).then(start, start);
  return restarting;
}

async function start(): Promise<void> {
  const settings = workspace.getConfiguration();
  const command = settings.get<string>(PATH_SETTING, "pnbn");
  try {
    await promisify(execFile)(command, ["--version"]);
  } catch {
    void reportMissing(command);
    return;
  }
  client = new LanguageClient(
    "pnbn",
    "pnbn",
    { command, args: ["lsp"] },
    {
      documentSelector: [{ language: "pnbn" }],
      initializationOptions: { secondsPerQuery: settings.get<number>("pnbn.secondsPerQuery") },
    },
  );
  await client.start();
}

async function reportMissing(command: string): Promise<void> {
  const choice = await window.showWarningMessage(
    `Cannot run "${command}", so .pnb files get colours but no errors or answers. Install pnbn, or say where it is.`,
    "Set the path",
  );
  if (choice !== undefined) {
    await commands.executeCommand("workbench.action.openSettings", PATH_SETTING);
  }
}
