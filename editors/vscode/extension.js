// @ts-check
// Starts `ctsc lsp` for CTS files.

const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/** @returns {Promise<void>} */
exports.activate = () => {
  const server = { command: "ctsc", args: ["lsp"] };
  client = new LanguageClient("ctsc", server, { documentSelector: [{ language: "cts" }] });
  return client.start();
};

/** @returns {Promise<void> | undefined} */
exports.deactivate = () => client?.stop();
