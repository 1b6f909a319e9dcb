// Starts the page. It is a file of its own because the Content Security Policy allows no inline script.

try {
  const build = await import(new URL("attune-app.js", import.meta.url).href);
  await build.default();
} catch (error) {
  document.getElementById("starting")?.setAttribute("data-failed", "");
  throw error;
}
