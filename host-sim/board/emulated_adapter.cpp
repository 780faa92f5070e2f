#include <elf.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>

#include "host-sim/board/adapter_host.hpp"
#include "host-sim/os/process.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {
namespace {

using hal::mps2::Carrier;

constexpr int kCouldNotRun = 127;
constexpr const char* kUsualQemu = "qemu-system-arm";

std::string qemu_program() {
  const char* named = std::getenv("SLOT51_QEMU");
  return named != nullptr ? named : kUsualQemu;
}

void check_image(const std::string& path) {
  const std::optional<std::string> start = read_file(path, sizeof(Elf32_Ehdr));
  if (!start) {
    throw UserError("there is no file " + quote(path) + "; './dev build' makes the image");
  }
  Elf32_Ehdr header{};
  std::memcpy(&header, start->data(), start->size());
  constexpr uint32_t kCodeMemoryEnd = 0x400000;
  if (!start->starts_with(ELFMAG) || header.e_machine != EM_ARM || header.e_type != ET_EXEC ||
      header.e_entry >= kCodeMemoryEnd) {
    throw UserError(quote(path) + " is not an ELF image for the mps2 board");
  }
}

class EmulatedAdapter final : public AdapterHost {
 public:
  explicit EmulatedAdapter(std::string image)
      : image_(std::move(image)), ram_file_(memfd_create("mps2-ram", MFD_CLOEXEC)) {
    check_image(image_);
    if (!ram_file_ || ftruncate(ram_file_.fd(), Carrier::kRamSize) != 0) {
      fail("cannot make the emulated board's RAM");
    }
    ram_ = mmap(nullptr, Carrier::kRamSize, PROT_READ | PROT_WRITE, MAP_SHARED, ram_file_.fd(), 0);
    if (ram_ == MAP_FAILED) {  // NOLINT(performance-no-int-to-ptr)
      fail("cannot map the emulated board's RAM");
    }
  }

  ~EmulatedAdapter() override {
    end_qemu();
    munmap(ram_, Carrier::kRamSize);
  }

  Carrier& carrier() override { return *static_cast<Carrier*>(ram_); }

  // The two run in separate processes, and a busy host can hold up either.
  std::chrono::milliseconds link_timeout() const override { return 2s; }

  void start(Cable& cable) override {
    end_qemu();
    File ram_file(fcntl(ram_file_.fd(), F_DUPFD_CLOEXEC, 0));
    EmulatorPorts ports{
        .arguments = {program_, "-M", "mps2-an386,memory-backend=ram", "-object",
                      "memory-backend-file,id=ram,size=16M,share=on,mem-path=/proc/self/fd/" +
                          std::to_string(ram_file.fd()),
                      "-nodefaults", "-display", "none", "-kernel", image_},
        .files = {},
        .ram = {static_cast<uint8_t*>(ram_), Carrier::kRamSize}};
    ports.files.push_back(std::move(ram_file));
    cable.plug_into(ports);
    if (std::find(ports.arguments.begin(), ports.arguments.end(), "-nic") ==
        ports.arguments.end()) {
      // QEMU warns of a LAN9118 with no network, so it gets one that leads nowhere.
      ports.arguments.insert(ports.arguments.end(), {"-nic", "user,restrict=on,ipv6=off"});
    }
    launch(ports);
  }

  // It is frozen for now and ended at the next start, so that the cable's sockets stay open.
  void stop() override {
    siginfo_t ignored{};
    kill(qemu_, SIGSTOP);
    waitid(P_PID, static_cast<id_t>(qemu_), &ignored, WSTOPPED | WEXITED | WNOWAIT);
  }

  Instant poll(Instant now) override {
    int status = 0;
    if (now >= next_check_) {
      next_check_ = now + 100ms;
      if (waitpid(qemu_, &status, WNOHANG) == qemu_) {
        qemu_ = 0;
        if (WIFEXITED(status) && WEXITSTATUS(status) == kCouldNotRun) {
          throw UserError("cannot run " + quote(program_) +
                          (program_ == kUsualQemu ? "; install the package of that name"
                                                  : ", which SLOT51_QEMU names"));
        }
        throw std::runtime_error(quote(program_) + " has ended (" + cause_of_end(status) + ")");
      }
    }
    return now + 1ms;  // The drive has to keep step with real time.
  }

 private:
  void end_qemu() {
    if (qemu_ > 0) {
      kill(qemu_, SIGKILL);
      waitpid(std::exchange(qemu_, 0), nullptr, 0);
    }
  }

  void launch(EmulatorPorts& ports) {
    std::vector<char*> arguments;
    for (std::string& argument : ports.arguments) {
      arguments.push_back(argument.data());
    }
    arguments.push_back(nullptr);

    const pid_t parent = getpid();
    qemu_ = fork();
    if (qemu_ < 0) {
      fail("cannot start QEMU");
    }
    if (qemu_ == 0) {
      // It ends with the simulator, however that ends, and Ctrl-C goes to the simulator alone.
      prctl(PR_SET_PDEATHSIG, SIGKILL);
      setsid();
      sigset_t none;
      sigemptyset(&none);
      sigprocmask(SIG_SETMASK, &none, nullptr);
      dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
      dup2(STDERR_FILENO, STDOUT_FILENO);
      for (const File& file : ports.files) {
        fcntl(file.fd(), F_SETFD, 0);
      }
      if (getppid() == parent) {
        execvp(arguments[0], arguments.data());
      }
      _exit(kCouldNotRun);
    }
  }

  std::string program_ = qemu_program();
  std::string image_;
  File ram_file_;
  void* ram_ = nullptr;
  pid_t qemu_ = 0;
  Instant next_check_{};
};

}  // namespace

std::unique_ptr<AdapterHost> make_emulated_adapter(const std::string& image) {
  return std::make_unique<EmulatedAdapter>(image);
}

}  // namespace slot51::sim
