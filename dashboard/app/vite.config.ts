import { defineConfig } from "vite";

/** The controller that the development server passes API requests to. */
const controller = new URL(process.env.MESHBED_URL ?? "http://127.0.0.1:8077").origin;

export default defineConfig({
  base: "./",
  // Without this, Vite would look for a PostCSS configuration in every folder above the build.
  css: { postcss: {} },
  build: { license: { fileName: "licenses.txt" } },
  server: {
    host: "127.0.0.1",
    proxy: {
      "/api/": {
        target: controller,
        changeOrigin: true,
        configure: (proxy) => {
          // The controller refuses other origins. Only this server's own pages are vouched for.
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
