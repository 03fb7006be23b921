import type { JSX, TargetedSubmitEvent } from "preact";

import { Placeholder } from "../components/Placeholder";

/**
 * Asks for a token. The controller exchanges `?token=` for a cookie, so the page never stores it.
 */
export function TokenForm(): JSX.Element {
  function submit(event: TargetedSubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    const typed = (new FormData(event.currentTarget).get("token") as string).trim();
    // Accept a pasted link that contains the token, as well as the token alone.
    const token = /[?&]token=([^&#]+)/.exec(typed)?.[1] ?? encodeURIComponent(typed);
    location.assign(`?token=${token}${location.hash}`);
  }
  return (
    <main class="locked">
      <Placeholder title="This controller requires a token">
        <p>
          Run <kbd>meshbed token</kbd> on the controller's machine to get one. If you have just
          entered a token, it was not accepted.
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
