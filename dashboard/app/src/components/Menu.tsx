import type { ComponentChildren, JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";

interface Props {
  label: string;
  onToggle?: (open: boolean) => void;
  children: ComponentChildren;
}

/** A drop-down menu. Any click, or Escape, closes it. */
export function Menu(props: Props): JSX.Element {
  const menu = useRef<HTMLDetailsElement>(null);
  useEffect(() => {
    const close = (event: Event): void => {
      const opener = menu.current?.firstElementChild;
      const escaped = event instanceof KeyboardEvent && event.key === "Escape";
      if (escaped || (event.type === "click" && event.target !== opener)) {
        menu.current?.removeAttribute("open");
      }
    };
    const listening = new AbortController();
    for (const type of ["click", "keydown"])
      addEventListener(type, close, { signal: listening.signal });
    return () => listening.abort();
  }, []);
  return (
    <details
      class="menu"
      ref={menu}
      onToggle={({ currentTarget }) => props.onToggle?.(currentTarget.open)}
    >
      <summary class="button">{props.label}</summary>
      <div>{props.children}</div>
    </details>
  );
}

export function Download(props: { href: string; file: string; label: string }): JSX.Element {
  return (
    <a href={props.href} download={props.file}>
      {props.label} <small>{props.file.slice(props.file.lastIndexOf("."))}</small>
    </a>
  );
}
