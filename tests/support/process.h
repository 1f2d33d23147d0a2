// Child processes and scratch folders for tests. Failures of the system throw.
#pragma once

#include <sys/types.h>

#include <chrono>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace biclique::test {

// A new folder, removed with everything in it.
class TempDir {
 public:
  TempDir();
  TempDir(const TempDir&) = delete;
  TempDir& operator=(const TempDir&) = delete;
  ~TempDir();

  std::string Path(const std::string& name) const { return path_ + "/" + name; }
  // Returns the file's path.
  std::string Write(const std::string& name, const std::string& contents) const;
  // Empty if the file is absent.
  std::string Read(const std::string& name) const;

 private:
  std::string path_;
};

struct Outcome {
  int code = 0;  // 128 plus the signal, if one ended the process.
  std::string out;
  std::string err;
};

// A program whose input is a pipe, or else `input_file`, and whose outputs are kept. It dies with
// this object, or with the thread that started it.
class Process {
 public:
  explicit Process(const std::vector<std::string>& command, const std::string& input_file = "");
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  void Feed(const std::string& input) const;
  void Signal(int signal) const;
  bool Running();
  // Closes the input and waits for the end.
  Outcome Wait();

  // So far.
  std::string out() const { return dir_.Read("out"); }
  std::string err() const { return dir_.Read("err"); }
  pid_t pid() const { return pid_; }

 private:
  void Reap(int flags);

  TempDir dir_;
  pid_t pid_ = 0;
  int input_ = -1;
  std::optional<int> code_;
};

// The program never has to wait for the rest of `input`, so no clock cuts it into batches.
Outcome RunProgram(const std::vector<std::string>& command, const std::string& input = "");

// Polls `condition`. False if it has not come true within `patience`.
bool Eventually(const std::function<bool()>& condition,
                std::chrono::minutes patience = std::chrono::minutes(1));

}  // namespace biclique::test
