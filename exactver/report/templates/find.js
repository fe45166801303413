const box = document.getElementById("find");
if (box) {
  const rows = [...document.querySelectorAll("#answers tbody tr")];
  const plain = (words) => words.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();
  const names = rows.map((row) => plain(row.cells[0].textContent));
  box.parentElement.hidden = false;
  box.addEventListener("input", () => {
    const wanted = plain(box.value);
    rows.forEach((row, k) => (row.hidden = !names[k].includes(wanted)));
    const count = rows.filter((row) => !row.hidden).length;
    document.getElementById("found").textContent = wanted ? `Showing ${count} of ${rows.length}.` : "";
  });
}
