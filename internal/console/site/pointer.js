// The board reorders itself. A click that comes just after that was meant for the row that had been under the pointer.

/** About how long it takes to notice that the list has moved, and to hold back a click. */
const reactionMs = 700;
const stillPx = 8;

let pointer = { x: -1, y: -1 };
/** @type {{href: string, at: number, x: number, y: number} | undefined} */
let displaced;

const rowUnderPointer = () => document.elementFromPoint(pointer.x, pointer.y)?.closest("a.row")?.getAttribute("href");

/**
 * Draws, and notes a row that this moves from under the pointer.
 * @param {() => void} draw
 */
export function mindingThePointer(draw) {
  const href = pointer.x >= 0 && rowUnderPointer();
  draw();
  if (href && href !== rowUnderPointer() && Date.now() - (displaced?.at ?? 0) > reactionMs) {
    displaced = { href, at: Date.now(), ...pointer };
  }
}

export function watchPointer() {
  addEventListener("pointermove", ({ clientX: x, clientY: y, target }) => {
    pointer = target instanceof Element && target.closest(".board") ? { x, y } : { x: -1, y: -1 };
  });
  addEventListener("click", (event) => {
    const meant = displaced;
    if (meant && event.detail > 0 && Date.now() - meant.at < reactionMs && Math.hypot(event.clientX - meant.x, event.clientY - meant.y) < stillPx) {
      event.preventDefault();
      location.hash = meant.href;
    }
  }, { capture: true });
}
