// The list of recordings: overlaying needs some to be ticked.

const form = document.getElementById("overlay");

function allowOverlay() {
  const count = document.querySelectorAll("[form=overlay]:checked").length;
  form?.querySelector("button")?.toggleAttribute("disabled", count < 2);
}

document.addEventListener("change", allowOverlay);
addEventListener("pageshow", allowOverlay);
