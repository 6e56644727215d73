// The calibration wizard: the live chart while weights are hung, and saving the result.

import { ApiError, api } from "./api.js";
import { fieldsOf, showErrors } from "./forms.js";
import { mountLive } from "./live.js";
import { find } from "./page.js";

const live = document.querySelector("#live");
if (live instanceof HTMLElement) mountLive(live, { channels: [live.dataset.axis ?? ""], controls: false, window_s: 60 });

const save = document.querySelector("#save");
if (save instanceof HTMLButtonElement) {
  save.addEventListener("click", async () => {
    const form = find("#result", HTMLFormElement);
    save.disabled = true;
    try {
      const { file } = await api("POST", "/calibrating/save", fieldsOf(form));
      location.assign(`/calibration?saved=${encodeURIComponent(file)}`);
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      showErrors(form, error.errors);
      save.disabled = false;
    }
  });
}
