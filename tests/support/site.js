// A plain static host: no special headers, and the app under a sub-path.
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import path from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const DIST = path.join(ROOT, "dist");
const BASE = "/some/where/";
const TYPES = {
  ".css": "text/css",
  ".html": "text/html",
  ".js": "text/javascript",
  ".png": "image/png",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
  ".webmanifest": "application/manifest+json",
};

/**
 * Serves dist/ on a free loopback port. On what it returns:
 * - `url` is the app's address, and `requests` lists the method and path of all that was asked for;
 * - `files` maps further paths to their contents, or to `null` for a file that is missing;
 * - set `root` to publish another folder, and `reachable` to false to drop every connection;
 * - set `dropsEndings` for a host that redirects `NAME.html` to `NAME`, and `index.html` to its folder.
 */
export async function serveSite() {
  if (!existsSync(path.join(DIST, "index.html"))) throw new Error("There is no dist/. Run scripts/build.");
  const site = { root: DIST, files: new Map(), requests: [], reachable: true };
  const server = createServer(async (request, response) => {
    if (!site.reachable) return request.socket.destroy();
    const { pathname } = new URL(request.url, site.url);
    site.requests.push(`${request.method} ${request.url.replace(BASE, "")}`);
    if (site.dropsEndings && pathname.endsWith(".html")) {
      return response.writeHead(308, { location: pathname.replace(/(index)?\.html$/, "") }).end();
    }
    const asked = pathname.startsWith(BASE) ? pathname.slice(BASE.length) || "index.html" : null;
    const name = site.dropsEndings && asked && !path.extname(asked) ? `${asked}.html` : asked;
    const read = () => (site.files.has(name) ? site.files.get(name) : readFile(path.join(site.root, name)));
    const body = name && (await Promise.resolve(read()).catch(() => null));
    if (!body) return response.writeHead(404).end();
    response.writeHead(200, { "content-type": TYPES[path.extname(name)] ?? "application/octet-stream" }).end(body);
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  site.url = `http://127.0.0.1:${server.address().port}${BASE}`;
  site.close = () => {
    server.close();
    server.closeAllConnections();
  };
  return site;
}
