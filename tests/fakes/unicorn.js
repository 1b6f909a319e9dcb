/** A Unicorn Hybrid Black. It obeys only commands whose checksum is right. */
export function unicorn(fake, { convert, pack, pacer }, send) {
  const [burst, unread] = [[], []];
  const stream = pacer(
    250,
    (step, seconds) => {
      const eeg = pack(convert(0, 8, seconds, 4500000 / 50331642), 24);
      // The motion sensors happen to read as the frame's own markers.
      const motion = [0x0d, 0x0a, 0xc0, 0x00, 0, 0x10, 0, 0, 0, 0, 0, 0];
      burst.push(0xc0, 0x00, 0xf0 | 12, ...eeg, ...motion, ...pack([step + 1], 32).reverse(), 0x0d, 0x0a);
    },
    () => send(burst.splice(0)),
  );
  function xmodem(byte) {
    let crc = byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
    return crc;
  }
  return {
    write(bytes) {
      if (bytes.join() === "0") return void fake.commands.push("zero");
      for (unread.push(...bytes); unread.length >= 3;) {
        const [code, high, low] = unread.splice(0, 3);
        const command = { 0x61: "start", 0x63: "stop" }[code];
        if (!command || xmodem(code) !== high * 256 + low) continue;
        fake.commands.push(command);
        stream[command]();
        send([0, 0, 0]);
      }
    },
  };
}
