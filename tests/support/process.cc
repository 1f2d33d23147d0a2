#include "tests/support/process.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <system_error>
#include <thread>
#include <utility>

namespace biclique::test {
namespace {

int Checked(int result, const char* call) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), call);
  return result;
}

}  // namespace

TempDir::TempDir() : path_(std::filesystem::temp_directory_path() / "biclique-test-XXXXXX") {
  Checked(mkdtemp(path_.data()) == nullptr ? -1 : 0, "mkdtemp");
}

TempDir::~TempDir() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string TempDir::Write(const std::string& name, const std::string& contents) const {
  std::ofstream(Path(name), std::ios::binary) << contents;
  return Path(name);
}

std::string TempDir::Read(const std::string& name) const {
  std::ostringstream contents;
  contents << std::ifstream(Path(name), std::ios::binary).rdbuf();
  return contents.str();
}

Process::Process(const std::vector<std::string>& command, const std::string& input_file) {
  // The child may end before it has read its input.
  std::signal(SIGPIPE, SIG_IGN);
  std::vector<char*> argv(command.size() + 1);
  for (size_t i = 0; i < command.size(); ++i) argv[i] = const_cast<char*>(command[i].c_str());
  constexpr int kCreate = O_WRONLY | O_CREAT | O_CLOEXEC;
  const int out_fd = Checked(open(dir_.Path("out").c_str(), kCreate, 0600), "open");
  const int err_fd = Checked(open(dir_.Path("err").c_str(), kCreate, 0600), "open");
  int ends[2] = {-1, -1};
  if (input_file.empty()) {
    Checked(pipe2(ends, O_CLOEXEC), "pipe2");
  } else {
    ends[0] = Checked(open(input_file.c_str(), O_RDONLY | O_CLOEXEC), "open");
  }
  pid_ = Checked(fork(), "fork");
  if (pid_ == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    std::signal(SIGPIPE, SIG_DFL);
    dup2(ends[0], STDIN_FILENO);
    dup2(out_fd, STDOUT_FILENO);
    dup2(err_fd, STDERR_FILENO);
    execv(argv[0], argv.data());
    _exit(127);
  }
  for (const int fd : {ends[0], out_fd, err_fd}) close(fd);
  input_ = ends[1];
}

Process::~Process() {
  Signal(SIGKILL);
  Reap(0);
  if (input_ >= 0) close(input_);
}

void Process::Feed(const std::string& input) const {
  for (size_t done = 0; done < input.size();) {
    const ssize_t wrote = write(input_, input.data() + done, input.size() - done);
    if (wrote < 0) return;
    done += static_cast<size_t>(wrote);
  }
}

void Process::Signal(int signal) const {
  if (!code_) kill(pid_, signal);
}

bool Process::Running() {
  Reap(WNOHANG);
  return !code_;
}

Outcome Process::Wait() {
  if (input_ >= 0) close(std::exchange(input_, -1));
  Reap(0);
  return {code_.value_or(-1), out(), err()};
}

void Process::Reap(int flags) {
  int status = 0;
  if (code_ || waitpid(pid_, &status, flags) != pid_) return;
  code_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

Outcome RunProgram(const std::vector<std::string>& command, const std::string& input) {
  constexpr size_t kPipeBytes = size_t{64} << 10;
  if (input.size() > kPipeBytes) return Process(command, TempDir().Write("in", input)).Wait();
  Process process(command);
  process.Feed(input);
  return process.Wait();
}

bool Eventually(const std::function<bool()>& condition, std::chrono::minutes patience) {
  const auto give_up = std::chrono::steady_clock::now() + patience;
  while (!condition()) {
    if (std::chrono::steady_clock::now() > give_up) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return true;
}

}  // namespace biclique::test
