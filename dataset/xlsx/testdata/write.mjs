// Writes trial.xlsx with another library than the one that reads it:
//
//	npm install exceljs && node write.mjs
import ExcelJS from "exceljs";

const book = new ExcelJS.Workbook();
book.addWorksheet("Codes", { state: "hidden" }).addRows([["Yield"], [-1]]);
book.addWorksheet("Cover");
const plots = book.addWorksheet("Plots");
plots.getCell("B2").value = "Field trial, 2024";
plots.mergeCells("B2:E2");
[
  ["Soil", "Yield", "Share", "Sown", "Irrigated", "Twice", "Rain\nin mm"],
  ["sand", 4.125, 0.126, new Date("2024-03-01"), true, { formula: "2*C5", result: 8.25 }, 1310],
  ["clay", 5, 1 / 3, new Date("2024-03-02"), false, { formula: "2*C6", result: 10 }, { error: "#DIV/0!" }],
  [{ richText: [{ text: "lo" }, { text: "am", font: { bold: true } }] }, 6.175, 1e-12, new Date("2024-03-04"), true, { formula: "2*C7", result: 12.35 }],
  [],
  ["Source: a simulation"],
].forEach((row, i) => row.forEach((value, j) => (plots.getCell(4 + i, 2 + j).value = value)));
for (const [column, format] of Object.entries({ C: "0.0", D: "0%", E: "d mmm", H: "#,##0" })) {
  plots.getColumn(column).numFmt = format;
}
book.addWorksheet("Last year").addRows([["Yield", "Soil"], [3.5, "peat"]]);
await book.xlsx.writeFile("trial.xlsx");
