#pragma once

#include <optional>

#include "protocols/profinet/connect_request.hpp"
#include "protocols/profinet/connection.hpp"
#include "protocols/profinet/log_book.hpp"
#include "protocols/profinet/records.hpp"

namespace slot51::profinet {

/// The device's context manager: it begins and ends the connections, of one controller and of one
/// supervisor beside it.
class Relations final : public rpc::Service {
 public:
  explicit Relations(Device& device);
  Relations(const Relations&) = delete;
  ~Relations();

  std::optional<Status> serve(rpc::Call& call) override;
  bool take_answer(const rpc::Packet& packet) override;
  /// All but the cyclic data.
  void poll();
  bool awaits_drive() const;
  /// Ends the controller's connection if that has failed.
  void supervise();
  /// Ends both connections, if they are there.
  void abort(Status reason);

  /// Null while there is none.
  Connection* controller() const { return controller_; }
  /// The controller's and then the supervisor's, open or not.
  const std::array<Session, 2>& sessions() const { return sessions_; }
  bool is_controller(const Session& session) const { return &session == sessions_.data(); }
  /// Null if no such relation is open.
  Session* find(const Uuid& relation);
  /// The same, for a call that starts its timeout anew.
  Session* keep_alive(const Uuid& relation);
  bool any() const;
  const LogBook& log_book() const { return log_book_; }

 private:
  /// A Connect takes these in turn, each in passes of its own.
  enum class Stage : uint8_t { kParse, kAdapt, kRespond, kReplace, kOpen };

  std::optional<Status> connect(rpc::Call& call);
  std::optional<Status> step_connect(rpc::Call& call);
  std::optional<Status> go_on_to(Stage next, std::optional<Status> outcome = Status::kOk);
  Status admit(const Relation& relation);
  Status respond(rpc::Call& call);
  void open(uint32_t address);
  void report_refusal(uint32_t caller, Status status);
  Status control(rpc::Call& call);
  void end(Session& session, Status reason);
  Session& session_for(const Relation& relation) {
    return relation.device_access() ? sessions_.back() : sessions_.front();
  }

  Stage stage_ = Stage::kParse;
  Device& device_;
  Station& station_;
  Connection* controller_ = nullptr;  ///< Within connection_.
  Timer refusal_notice_;
  Records records_;
  std::array<Session, 2> sessions_;
  LogBook log_book_;
  RealConfig offered_;  ///< What the device's becomes if the Connect succeeds.
  std::optional<ConnectRequest> request_;
  std::optional<Connection> connection_;
};

}  // namespace slot51::profinet
