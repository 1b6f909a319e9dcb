// Keeps one whole release for use offline. src/platform/offline.rs is the page's side of it.
//
// A new release installs beside the running one and waits until every tab has closed, or until the only tab asks for
// it. Each release's code has addresses of its own, so whichever cache holds an address holds the right file.

/* global RELEASE -- scripts/build puts it at the top of this file. */
/** @type {{ build: string, shell: string[], engine: string[] }} */
// @ts-expect-error See above.
const release = RELEASE;
const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const scope = worker.registration.scope;
// Other sites on this origin share the list of caches, so the name says whose this is.
const cacheName = scope + release.build;

async function otherReleases() {
  return (await caches.keys()).filter((name) => name.startsWith(`${scope}build-`) && name !== cacheName);
}

/** @param {string} name */
async function holdsEngine(name) {
  const files = release.engine.map((path) => name + path.slice(release.build.length));
  return (await Promise.all(files.map((url) => caches.match(url)))).every(Boolean);
}

async function install() {
  // The engine (the later pages and the worker) is a large download, left until it is wanted. Who had it keeps it through an update.
  const hadEngine = (await Promise.all((await otherReleases()).map(holdsEngine))).some(Boolean);
  const paths = hadEngine ? [...release.shell, ...release.engine] : release.shell;
  const cache = await caches.open(cacheName);
  await cache.addAll(
    paths.map((path) => new Request(path, { cache: path.startsWith(release.build) ? "default" : "no-cache" })),
  );
  const page = await (await cache.match("index.html"))?.text();
  if (!page?.includes(release.build)) throw new Error("The host is between two releases.");
}

async function activate() {
  await Promise.all((await otherReleases()).map((name) => caches.delete(name)));
  await worker.clients.claim();
}

/**
 * Some hosts redirect `index.html` to its folder, and a response that was redirected may not answer a navigation.
 * @param {Response | undefined} response
 */
function fresh(response) {
  return response?.redirected ? new Response(response.body, response) : response;
}

/** @param {Request} request */
async function page(request) {
  const kept = fresh(await caches.match("index.html", { cacheName }));
  if (kept && (await holdsEngine(cacheName))) return kept;
  // The host may no longer have this release's engine, so its own page is the safer one.
  return fetch(request).catch(() => kept ?? Response.error());
}

/** @param {Request} request */
async function code(request) {
  const kept = await caches.match(request, { ignoreVary: true });
  if (kept) return kept;
  const response = await fetch(request);
  if (response.ok && request.url.startsWith(cacheName)) {
    const copy = response.clone();
    // A full disk must not fail the download.
    caches
      .open(cacheName)
      .then((cache) => cache.put(request, copy))
      .catch(() => {});
  }
  return response;
}

/** @param {Request} request */
async function fixture(request) {
  return fresh(await caches.match(request, { cacheName, ignoreSearch: true, ignoreVary: true })) ?? fetch(request);
}

/** @param {ExtendableMessageEvent} event */
async function takeOver(event) {
  const windows = await worker.clients.matchAll({ type: "window", includeUncontrolled: true });
  const tabs = windows.filter((tab) => tab.url.startsWith(scope));
  if (tabs.length <= 1) await worker.skipWaiting();
  else event.source?.postMessage("other-tabs");
}

worker.addEventListener("install", (event) => event.waitUntil(install()));
worker.addEventListener("activate", (event) => event.waitUntil(activate()));
worker.addEventListener("message", (event) => {
  if (event.data === "take-over") event.waitUntil(takeOver(event));
});
worker.addEventListener("fetch", (event) => {
  const { request } = event;
  if (request.method !== "GET" || !request.url.startsWith(scope)) return;
  const path = request.url.slice(scope.length).replace(/[?#].*/, "");
  if (path === "" || path === "index.html") event.respondWith(page(request));
  else if (path.startsWith("build-")) event.respondWith(code(request));
  else if (release.shell.includes(path)) event.respondWith(fixture(request));
});
