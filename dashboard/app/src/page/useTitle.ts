import { useEffect } from "preact/hooks";

/** Names the browser's tab while the component is shown. */
export function useTitle(title: string): void {
  useEffect(() => {
    document.title = `${title} · meshbed`;
    return () => {
      document.title = "meshbed";
    };
  }, [title]);
}
