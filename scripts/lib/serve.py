"""Serves a folder on the loopback address and opens it: serve.py FOLDER PORT"""

import contextlib
import functools
import os
import sys
import webbrowser
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer


def main() -> None:
    folder, port = sys.argv[1:]
    try:
        server = ThreadingHTTPServer(
            ("127.0.0.1", int(port)), functools.partial(SimpleHTTPRequestHandler, directory=folder)
        )
    except (OSError, OverflowError, ValueError) as error:
        # No other port is tried, since the browser keeps a separate library for each.
        sys.exit(f"Cannot serve on port {port}: {error}. Name another, as in: scripts/serve 8081")
    url = f"http://localhost:{server.server_port}/"
    print(f"Attune is at {url} (Ctrl+C stops it)", flush=True)
    if sys.platform != "linux" or os.environ.keys() & {"DISPLAY", "WAYLAND_DISPLAY"}:
        webbrowser.open(url)
    with contextlib.suppress(KeyboardInterrupt):
        server.serve_forever()


if __name__ == "__main__":
    main()
