// The little that Shiny's own controls do not do.

// Buttons within results: one with data-input sets that input, and one with data-copy copies an element's text.
document.addEventListener("click", async ({ target }) => {
  const button = target.closest("button");
  const { input, value, copy } = button?.dataset ?? {};
  if (input) Shiny.setInputValue(input, value, { priority: "event" });
  if (input === "go") document.querySelector(`#step [data-value="${value}"]`).focus();
  if (copy) {
    const label = (button.dataset.label ??= button.textContent);
    await navigator.clipboard.writeText(document.getElementById(copy).textContent);
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = label), 2000);
  }
});

// Enter in a field of step 2 calculates.
document.querySelector('.tab-pane[data-value="design"]').addEventListener("keydown", ({ key, target }) => {
  if (key === "Enter" && target.matches("input")) {
    $(target).trigger("change");
    document.getElementById("calculate").click();
  }
});

// Files may be dropped anywhere. A browser would otherwise leave the page, and its work, to show the file.
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  const isShinys = event.target.closest(".input-group"); // which takes drops on its own upload buttons
  event.preventDefault();
  if (isShinys || !event.dataTransfer.files.length) return;
  const files = document.getElementById("files");
  files.files = event.dataTransfer.files;
  $(files).trigger("change");
});

for (const help of document.querySelectorAll(".field > .help")) {
  document.getElementById(help.id.replace(/-help$/, "")).setAttribute("aria-describedby", help.id);
}
