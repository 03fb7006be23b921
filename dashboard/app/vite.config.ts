/** Configures the development server. `bundle.js` builds the app that the binary embeds. */

import { defineConfig } from "vite";

/** The controller to which the development server forwards API requests. */
const controller = new URL(process.env.MESHBED_URL ?? "http://127.0.0.1:8077").origin;

export default defineConfig({
  // Without this, Vite would look for a PostCSS configuration in every parent folder.
  css: { postcss: {} },
  server: {
    host: "127.0.0.1",
    proxy: {
      "/api/": {
        target: controller,
        changeOrigin: true,
        configure: (proxy) => {
          // The controller rejects cross-origin requests. Rewrite the origin only for this server's
          // own pages, so that other sites stay blocked.
          proxy.on("proxyReq", (forwarded, { headers }) => {
            if (headers.origin === `http://${headers.host ?? ""}`) {
              forwarded.setHeader("origin", controller);
            }
          });
        },
      },
    },
  },
});
