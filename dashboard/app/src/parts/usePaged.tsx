import type { JSX } from "preact";
import { useState } from "preact/hooks";

import { count } from "../format";

/** The first of many items, and a button for more while there are any. */
export function usePaged<Item>(items: Item[], pageLength: number): [Item[], JSX.Element | null] {
  const [limit, setLimit] = useState(pageLength);
  const more = (
    <button class="more" onClick={() => setLimit(limit * 4)}>
      Show more of {count(items.length)}
    </button>
  );
  return [items.slice(0, limit), items.length > limit ? more : null];
}
