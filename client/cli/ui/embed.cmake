# Writes the C++ file OUTPUT, which holds the files of the folder FOLDER.
file(GLOB names RELATIVE ${FOLDER} ${FOLDER}/*)
set(entries "")
foreach(name IN LISTS names)
  file(READ ${FOLDER}/${name} text)
  string(APPEND entries "      {\"${name}\", R\"page_file(${text})page_file\"},\n")
endforeach()
file(WRITE ${OUTPUT} "#include \"client/cli/ui/page_files.h\"

const biclique::cli::PageFiles& biclique::cli::AllPageFiles() {
  static const PageFiles files = {
${entries}  };
  return files;
}
")
