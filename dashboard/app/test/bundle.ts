import { gzipSync } from "node:zlib";

/**
 * The total gzipped size of the page and of every file it references, as the controller serves
 * them.
 */
export async function bundleBytes(origin: string): Promise<number> {
  async function fetched(path: string): Promise<Buffer> {
    const response = await fetch(new URL(path, origin));
    if (!response.ok) throw new Error(`${path}: ${response.status}`);
    return Buffer.from(await response.arrayBuffer());
  }
  const page = await fetched("/");
  const named = [...String(page).matchAll(/(?:src|href)="([^"]+)"/g)].map(([, path = ""]) => path);
  if (!named.some((path) => path.endsWith(".js")))
    throw new Error("the controller has no dashboard");
  const files = [page, ...(await Promise.all(named.map(fetched)))];
  return files.reduce((sum, file) => sum + gzipSync(file).length, 0);
}
