import type { JSX } from "preact";
import { useState } from "preact/hooks";

import { count } from "../format";

/** Returns the first page of `items`, and a "Show more" button if any are hidden. */
export function usePaged<Item>(items: Item[], pageLength: number): [Item[], JSX.Element | null] {
  const [limit, setLimit] = useState(pageLength);
  const more = (
    <button class="more" onClick={() => setLimit(limit * 4)}>
      Show more ({count(items.length)} in total)
    </button>
  );
  return [items.slice(0, limit), items.length > limit ? more : null];
}
