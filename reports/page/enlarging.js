// A click on a figure or a drawing shows it as wide as the window. Another click closes it.
const enlarged = byId("enlarged");

document.addEventListener("click", (event) => {
  const picture = event.target.closest(".enlarge, [data-svg]")?.querySelector("img, svg");
  if (!picture) return;
  enlarged.lastElementChild.replaceChildren(picture.cloneNode(true));
  enlarged.showModal();
});
enlarged.onclick = () => enlarged.close();
