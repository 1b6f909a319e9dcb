// Any page on the same site as Attune hears its commands this way.

/**
 * @param {string} id
 * @param {string} text
 */
function show(id, text) {
  document.getElementById(id)?.replaceChildren(text);
}

new BroadcastChannel("attune-commands").addEventListener("message", (event) => {
  /** @type {{ type: string, command: string }} */
  const message = JSON.parse(event.data);
  if (message.type === "command") show("command", message.command);
  if (message.type === "idle") show("command", "Idle");
  show("message", event.data);
});
