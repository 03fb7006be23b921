import type { JSX, TargetedSubmitEvent } from "preact";

import { Placeholder } from "../parts/Placeholder";

/** The controller answers `?token=` with a cookie, so the page never keeps the token. */
export function TokenForm(): JSX.Element {
  function submit(event: TargetedSubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    const typed = (new FormData(event.currentTarget).get("token") as string).trim();
    // A whole link may have been pasted.
    const token = /[?&]token=([^&#]+)/.exec(typed)?.[1] ?? encodeURIComponent(typed);
    location.assign(`?token=${token}${location.hash}`);
  }
  return (
    <main class="locked">
      <Placeholder title="This controller asks for a token">
        <p>
          On its machine, <kbd>meshbed token</kbd> prints one. If you have just entered a token, it
          was not accepted.
        </p>
        <form onSubmit={submit}>
          <input
            name="token"
            type="password"
            aria-label="Token"
            placeholder="Token"
            autocomplete="off"
            required
          />
          <button class="primary">Open the dashboard</button>
        </form>
      </Placeholder>
    </main>
  );
}
