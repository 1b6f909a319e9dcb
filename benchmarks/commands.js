// Each task on the simulated headset, in real time: how soon a command is on the screen, and which frames are lost.
// Names after the script's, such as `Keyboard`, pick among them.
import { timeCommands } from "./lib/commands.js";

await timeCommands({ commandMs: 30, resultMs: 2000 });
