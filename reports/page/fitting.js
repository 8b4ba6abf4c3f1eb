// A row never wraps. In a table that is too wide for its box, the columns that name a group of rows
// become headings above those rows. If that is not enough, the table scrolls.
function fit(box) {
  box.classList.remove("grouped");
  box.classList.toggle("grouped", box.scrollWidth > box.clientWidth);
}

const fitAll = () => document.querySelectorAll(".fit:has(.group)").forEach(fit);

fitAll();
addEventListener("resize", fitAll);
// A folded table has no width until it is unfolded. The event "toggle" does not bubble.
document.addEventListener("toggle", fitAll, { capture: true });
