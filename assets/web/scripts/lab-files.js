// A photograph of a rig is made small before it is uploaded, since every work keeps a copy.

import { element, find, toast } from "./page.js";

const LONGEST_SIDE = 1600;

const input = find("input[type=file]", HTMLInputElement);
const most = Number(input.dataset.mostBytes);

/** @param {File} file */
async function shrunk(file) {
  const picture = await createImageBitmap(file);
  for (let scale = Math.min(1, LONGEST_SIDE / Math.max(picture.width, picture.height)); ; scale *= 0.75) {
    const [width, height] = [picture.width, picture.height].map((side) => Math.ceil(side * scale));
    const canvas = Object.assign(element("canvas"), { width, height });
    canvas.getContext("2d")?.drawImage(await createImageBitmap(picture, { resizeWidth: width, resizeHeight: height, resizeQuality: "high" }), 0, 0);
    /** @type {Blob | null} */
    const blob = await new Promise((done) => canvas.toBlob(done, file.type, 0.85));
    if (!blob) return file;
    if (blob.size <= most) return new File([blob], file.name, { type: file.type });
  }
}

input.addEventListener("change", async () => {
  const file = input.files?.[0];
  if (!file || file.size <= most || !/^image\/(png|jpeg)$/.test(file.type)) return;
  const button = find("button", HTMLButtonElement, input.form ?? document);
  button.disabled = true;
  try {
    const files = new DataTransfer();
    files.items.add(await shrunk(file));
    if (input.files?.[0] === file) input.files = files.files;
  } catch (failure) {
    toast(failure);
  }
  button.disabled = false;
});
