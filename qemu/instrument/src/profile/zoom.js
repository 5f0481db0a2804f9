// Makes the frame that is clicked as wide as the graph. The bottom frame undoes that.
document.documentElement.addEventListener("click", (event) => {
  const chosen = event.target.closest("g");
  if (!chosen) return;
  const scale = width / chosen.dataset.count;
  for (const frame of document.querySelectorAll("g")) {
    const [title, rect, label] = frame.children;
    const start = (frame.dataset.start - chosen.dataset.start) * scale;
    const left = Math.max(start, 0);
    const room = Math.max(Math.min(start + frame.dataset.count * scale, width) - left, 0);
    const letters = Math.floor((room - 4) / character);
    rect.setAttribute("x", left);
    rect.setAttribute("width", room);
    label.setAttribute("x", left + 2);
    label.textContent = letters < 3 ? "" : title.textContent.slice(0, letters);
  }
});
