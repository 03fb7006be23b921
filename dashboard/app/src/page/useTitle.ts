import { useEffect } from "preact/hooks";

/** Sets the browser tab's title while the component is mounted. */
export function useTitle(title: string): void {
  useEffect(() => {
    document.title = `${title} · meshbed`;
    return () => {
      document.title = "meshbed";
    };
  }, [title]);
}
