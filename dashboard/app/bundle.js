// @ts-check
/**
 * Builds the app into `dist`. Every cold `cargo build` runs this, so it calls esbuild directly:
 * installing Vite and building with it takes several times the CPU time.
 */

import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";

import { build } from "esbuild";

/** The tag in index.html that loads the sources under the development server. */
const SOURCE_TAG = '<script type="module" src="/src/main.tsx"></script>';

rmSync("dist", { recursive: true, force: true });
cpSync("public", "dist", { recursive: true });

const { metafile } = await build({
  entryPoints: { "assets/index": "src/main.tsx" },
  outdir: "dist",
  bundle: true,
  minify: true,
  format: "esm",
  target: ["chrome107", "edge107", "firefox104", "safari16"],
  metafile: true,
});
writeFileSync("dist/index.html", page(readFileSync("index.html", "utf8")));
writeFileSync("dist/licenses.txt", licenses(Object.keys(metafile.inputs)));

/**
 * The page with the bundle in place of the sources. Its URLs are relative, so that it also works
 * under a proxy's path prefix.
 * @param {string} template
 * @returns {string}
 */
function page(template) {
  if (!template.includes(SOURCE_TAG)) throw new Error(`index.html must contain ${SOURCE_TAG}`);
  return template.replace(
    SOURCE_TAG,
    '<script type="module" src="./assets/index.js"></script>\n' +
      '    <link rel="stylesheet" href="./assets/index.css" />',
  );
}

/**
 * The licence texts of the packages in the bundle, which must be distributed with it.
 * @param {string[]} inputs The paths of the bundled files.
 * @returns {string}
 */
function licenses(inputs) {
  const packages = inputs.flatMap(
    (path) => /^node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? [],
  );
  const sections = [...new Set(packages)]
    .sort()
    .map((name) => `## ${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, "utf8")}`);
  return ["# Licences of the packages in the dashboard\n", ...sections].join("\n");
}
