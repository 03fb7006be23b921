import { useEffect, useState } from "preact/hooks";

import { parseAddress, type Address } from "./address";

export function useAddress(): Address {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    const update = (): void => setHash(location.hash);
    update();
    addEventListener("hashchange", update);
    return () => removeEventListener("hashchange", update);
  }, []);
  return parseAddress(hash);
}
