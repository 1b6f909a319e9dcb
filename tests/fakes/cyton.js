/**
 * A Cyton behind its dongle. It was left at gain 1, so its scale is right only after a reset or `d`.
 * Options: `daisy`, `boardOff`, `streaming` (left running), `firstFirmware`. Electrode n has an impedance of 5n kΩ.
 */
export function cyton(fake, { ascii, convert, pack, pacer }, send) {
  const tested = new Set();
  const burst = [];
  let [gain, hasDaisy, isResetting, command] = [1, Boolean(fake.daisy), false, ""];

  const stream = pacer(
    250,
    (step, seconds) => {
      const first = hasDaisy && step % 2 === 0 ? 8 : 0;
      const uvPerCount = -4.5e6 / gain / 8388607;
      const wave = (at) => Math.sin((2 * Math.PI * 31.2 * at) / 250);
      const tone = hasDaisy ? (wave(step) + wave(step - 1)) / 2 : wave(step);
      const counts = convert(first, 8, seconds, uvPerCount).map((count, offset) => {
        if (hasDaisy && step === 0) return 0x7fffff;
        const ohms = tested.has(first + offset) ? 2200 + 5000 * (first + offset + 1) : 0;
        return count + Math.round((1.178 * 0.006 * ohms * tone) / uvPerCount);
      });
      burst.push(0xa0, step & 255, ...pack(counts, 24), 0, 0, 0, 0, 0, 0, 0xc0);
    },
    () => send(burst.splice(0)),
  );
  const reply = (text) => stream.isRunning() || send(ascii(`${text}$$$`));

  function reset() {
    stream.stop();
    tested.clear();
    [hasDaisy, isResetting] = [Boolean(fake.daisy), true];
    setTimeout(() => {
      [gain, isResetting] = [24, false];
      const daisy = hasDaisy ? "On Daisy ADS1299 Device ID: 0x3E\n" : "";
      const version = fake.firstFirmware ? "" : "Firmware: v3.1.2\n";
      reply(`OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\n${daisy}LIS3DH Device ID: 0x33\n${version}`);
    }, 550);
  }

  function obey(text) {
    fake.commands.push(text);
    const leadOff = /^z([1-8QWERTYUI])[01]([01])Z$/.exec(text);
    if (fake.boardOff) {
      send(ascii("Failure: Communications timeout - Device failed to poll Host$$$"));
    } else if (isResetting) {
      // Lost, as the board is not listening.
    } else if (leadOff) {
      tested[leadOff[2] === "1" ? "add" : "delete"]("12345678QWERTYUI".indexOf(leadOff[1]));
      reply(`Success: Lead off set for ${leadOff[1]}`);
    } else if (text === "d") {
      gain = 24;
      if (fake.firstFirmware) send(ascii("updating channel settings to default\n"));
      else reply("updating channel settings to default");
    } else if (text === "C") {
      hasDaisy = Boolean(fake.daisy);
      reply(hasDaisy ? "16" : "no daisy to attach!8");
    } else if (text === "c" && hasDaisy) {
      hasDaisy = false;
      reply("daisy removed");
    } else {
      ({ v: reset, b: stream.start, s: stream.stop })[text]?.();
    }
  }

  if (fake.streaming) stream.start();
  return {
    usbIds: [0x0403, 0x6015],
    write(bytes) {
      for (const byte of bytes) {
        command += String.fromCharCode(byte);
        if (command[0] === "z" && command.length < 5) continue;
        obey(command);
        command = "";
      }
    },
  };
}
