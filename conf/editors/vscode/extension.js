/** Starts `espion dap` and `espion asm` for VS Code, and adds two commands that ask SPY's WHO. */
'use strict';

const { execFile } = require('node:child_process');
const { promisify } = require('node:util');
const vscode = require('vscode');

const LANGUAGE = 'espion-asm';

function program() {
    return vscode.workspace.getConfiguration('espion').get('path');
}

/** F5 with no launch.json debugs the file that is open. */
function resolveDebugConfiguration(folder, configuration) {
    if (configuration.request)
        return configuration;
    if (vscode.window.activeTextEditor?.document.languageId !== LANGUAGE)
        return null;
    return { ...configuration, type: 'espion', request: 'launch', name: 'Debug this file',
        program: '${file}', cwd: '${fileDirname}' };
}

/** VS Code itself says nothing if the program is missing. */
async function createDebugAdapterDescriptor(session) {
    const cwd = session.workspaceFolder?.uri.fsPath;
    await promisify(execFile)(program(), ['dap', '--help'], { cwd }).catch(() => {
        throw new Error(`"${program()} dap" cannot be run: see the setting espion.path.`);
    });
    const env = await askForPassword(session.configuration);
    return new vscode.DebugAdapterExecutable(program(), ['dap'], { cwd, env });
}

/** It goes to the adapter's environment, so it is in no file and in no trace of the messages. */
async function askForPassword({ request, user, password, passwordCommand }) {
    if (request !== 'attach' || password || passwordCommand || process.env.ESPION_PASSWORD)
        return {};
    const typed = await vscode.window.showInputBox({
        prompt: `The password of ${user ?? process.env.ESPION_USER ?? 'your user'}`,
        password: true,
        ignoreFocusOut: true,
    });
    if (typed === undefined)
        throw new vscode.CancellationError();
    return { ESPION_PASSWORD: typed };
}

function assembling(definition, scope, name) {
    const execution = new vscode.ProcessExecution(program(),
        ['asm', ...definition.flags ?? [], '${file}'], { cwd: '${fileDirname}' });
    const task = new vscode.Task(definition, scope, name, 'espion', execution, '$espion');
    task.group = vscode.TaskGroup.Build;
    return task;
}

const tasks = {
    provideTasks: () =>
        [assembling({ type: 'espion' }, vscode.TaskScope.Workspace, 'assemble this file')],
    resolveTask: (task) =>
        assembling(task.definition, task.scope ?? vscode.TaskScope.Workspace, task.name),
};

/** The variable that was clicked, or else the selection, or else the word under the cursor. */
function subjectOf(clicked) {
    const editor = vscode.window.activeTextEditor;
    const range = editor?.selection.isEmpty
        ? editor.document.getWordRangeAtPosition(editor.selection.active) : editor?.selection;
    return clicked?.variable?.evaluateName ?? (range ? editor.document.getText(range)
        : vscode.window.showInputBox({ prompt: 'A name, a register, or an address and a form' }));
}

async function askWho(clicked, go) {
    const expression = await subjectOf(clicked);
    if (!expression)
        return;
    const answer = await vscode.debug.activeDebugSession.customRequest('espion/who',
        { expression, go });
    const place = answer.source ? `${answer.source.name}:${answer.line}` : null;
    vscode.debug.activeDebugConsole.appendLine(answer.text);
    vscode.window.showInformationMessage(place
        ? `${expression} went from ${answer.old} to ${answer.new} at ${place}.` : answer.text);
}

exports.activate = (context) => {
    context.subscriptions.push(
        vscode.debug.registerDebugConfigurationProvider('espion', { resolveDebugConfiguration }),
        vscode.debug.registerDebugAdapterDescriptorFactory('espion',
            { createDebugAdapterDescriptor }),
        vscode.tasks.registerTaskProvider('espion', tasks),
        vscode.commands.registerCommand('espion.who', (clicked) => askWho(clicked, false)),
        vscode.commands.registerCommand('espion.goToStore', (clicked) => askWho(clicked, true)));
};
