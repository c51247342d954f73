export { JmsAppender } from "./jms/jms-appender.ts";
export { SocketAppender } from "./socket-appender.ts";
export { Log4j2SyslogAppender, LogbackSyslogAppender, SyslogAppender } from "./syslog/syslog-appender.ts";
