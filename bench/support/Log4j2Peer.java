import org.apache.logging.log4j.*;

/** The workload of workload.cjs, after two unmeasured passes that warm the JVM. Its argument is the number of lines. */
public class Log4j2Peer {
  static final String[] NAMES = {"ada", "grace", "edsger", "barbara"};
  static final Logger LOG = LogManager.getLogger("com.acme.orders.Checkout");

  static void pass(String template, int lines) {
    for (int number = 0; number < lines; number++) LOG.info(template, number, NAMES[number & 3]);
  }

  public static void main(String[] args) {
    int lines = Integer.parseInt(args[0]);
    ThreadContext.put("bundle.id", "7");
    ThreadContext.put("bundle.name", "com.acme.orders");
    ThreadContext.put("bundle.version", "1.0.0");
    for (int round = 0; round < 2; round++) pass("order {} warmed by {}", lines);
    long start = System.nanoTime();
    pass("order {} placed by {}", lines);
    LogManager.shutdown();
    System.out.println((System.nanoTime() - start) / (double) lines);
  }
}
