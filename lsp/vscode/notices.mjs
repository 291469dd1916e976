// Gives the package pupl's licence, and those of the libraries that the build has bundled into it.
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";

const inputs = Object.keys(JSON.parse(readFileSync("dist/meta.json", "utf8")).inputs);
const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []));

const notices = [...folders].sort().map((folder) => {
  const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  const files = readdirSync(folder).filter((file) => /licen[cs]e|notice/i.test(file)).sort();
  if (files.length === 0) {
    throw new Error(`${name} is bundled, but has no licence file.`);
  }

  const texts = files.map((file) => readFileSync(`${folder}/${file}`, "utf8").trim());
  return [`==== ${name} ${version} (${license})`, ...texts].join("\n\n");
});

writeFileSync("THIRD-PARTY-NOTICES.txt", ["This extension bundles the libraries below.", ...notices].join("\n\n\n") + "\n");
copyFileSync("../../LICENSE", "LICENSE.txt");
