// Reads the library's database as the disk holds it, with none of the page's own code.
const HEADER_BYTES = 24;
const KINDS = ["person", "recording", "profile", "pack", "journal", "words", "board", "note", "boards", "result"];
export const WITH_SIGNAL = ["recording", "profile", "pack", "journal"];

export function postcard(bytes, at = HEADER_BYTES) {
  const read = {
    byte: () => bytes[at++],
    whole() {
      for (let [value, scale] = [0, 1]; ; scale *= 128) {
        value += (bytes[at] & 127) * scale;
        if (bytes[at++] < 128) return value;
      }
    },
    f32: () => bytes.readFloatLE((at += 4) - 4),
    f64: () => bytes.readDoubleLE((at += 8) - 8),
    list: (item) => Array.from({ length: read.whole() }, () => item()),
    option: (item) => (read.byte() ? item() : null),
    bytes: (length = read.whole()) => bytes.subarray(at, (at += length)),
    text: () => read.bytes().toString(),
    record: (...fields) => fields.map((field) => field()),
  };
  return read;
}

const peak = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const rows = (values, count) =>
  Array.from({ length: count }, (_, row) =>
    values.slice((row * values.length) / count, ((row + 1) * values.length) / count),
  );

function chunkPeaks(bytes) {
  const { f64, list, text, whole, record, ...read } = postcard(bytes);
  const [, channels, , gaps] = record(
    f64,
    () => list(text),
    whole,
    () => list(() => record(whole, whole)),
    () => list(() => record(f64, f64, text)),
  );
  const samples = [...new Float32Array(Uint8Array.from(read.bytes()).buffer)];
  const steps = (row) =>
    row.map((value, at) => (at === 0 || gaps.some(([from, to]) => from <= at && at <= to) ? 0 : value - row[at - 1]));
  return [rows(samples, channels.length).map((row) => peak(steps(row)))];
}

function profilePeaks(bytes) {
  const { f32, f64, list, text, whole, byte, record } = postcard(bytes);
  record(
    text,
    () => list(text),
    () => list(text),
    f64,
    byte,
  );
  const trial = () =>
    record(
      f64,
      whole,
      () => list(f32),
      () => list(whole),
    )[2].map((step) => 8191 * step);
  return list(() => list(trial)).flat();
}

function journalPeaks(bytes, index) {
  const { f32, f64, list, text, whole, byte, record, option, ...read } = postcard(bytes);
  const trial = () => {
    const [, channels, , samples] = record(byte, whole, whole, () => list(f32), f64);
    return rows(samples, channels).map(peak);
  };
  if (index > 0) return record(whole, () => list(() => record(trial, whole, () => list(whole), whole)[0]))[1];
  record(
    byte,
    whole,
    () => list(text),
    () => list(text),
    text,
    byte,
    whole,
    () => option(whole),
    () => option(f64),
  );
  return [...(option(() => profilePeaks(read.bytes())) ?? []), ...list(trial)];
}

/** Each entry as `{ kind, name, owner, peaks }`. `peaks` has, for each of its trials or chunks, every channel's largest swing. */
export async function storedEntries(page) {
  const { entries, parts } = await page.evaluate(async () => {
    const result = (request) =>
      new Promise((done, fail) => Object.assign(request, { onsuccess: () => done(request.result), onerror: fail }));
    const database = await result(indexedDB.open("attune"));
    const transaction = database.transaction(["entries", "parts"]);
    const all = async (name) => {
      const [keys, values] = await Promise.all([
        result(transaction.objectStore(name).getAllKeys()),
        result(transaction.objectStore(name).getAll()),
      ]);
      return keys.map((key, at) => [key, new Uint8Array(values[at]).toBase64()]);
    };
    const [entries, parts] = await Promise.all([all("entries"), all("parts")]);
    database.close();
    return { entries, parts };
  });
  const found = entries.map(([, bytes]) => {
    const { text, option, f64, byte, whole, record } = postcard(Buffer.from(bytes, "base64"));
    const [id, person, name, , , , , , kind] = record(
      text,
      () => option(text),
      text,
      f64,
      byte,
      byte,
      whole,
      whole,
      whole,
    );
    return { id, person, name, kind: KINDS[kind] };
  });
  const orphans = parts.filter(([[owner]]) => !found.some(({ id }) => id === owner));
  if (orphans.length > 0) throw new Error(`${orphans.length} parts belong to no entry`);
  return found.map(({ id, person, name, kind }) => {
    const peaksOf = { recording: chunkPeaks, journal: journalPeaks }[kind] ?? profilePeaks;
    const peaks = parts
      .filter(([[owner]]) => owner === id && WITH_SIGNAL.includes(kind))
      .flatMap(([[, index], bytes]) => peaksOf(Buffer.from(bytes, "base64"), index));
    return { kind, name, owner: found.find((other) => other.id === person)?.name, peaks };
  });
}
