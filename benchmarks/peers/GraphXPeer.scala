import org.apache.spark.{SparkConf, SparkContext}
import org.apache.spark.graphx._
import org.apache.spark.graphx.lib.{LabelPropagation, TriangleCount}

/** Arguments: TASK EDGES OUTPUT_FOLDER STEPS PARTITIONS. */
object GraphXPeer {
  def main(args: Array[String]): Unit = {
    val Array(task, edges, output, steps, partitions) = args
    val conf = new SparkConf()
    GraphXUtils.registerKryoClasses(conf)
    val spark = new SparkContext(conf)
    // Edges stay where they were read: on one machine a partition strategy only adds a shuffle.
    def load(canonical: Boolean = false) =
      GraphLoader.edgeListFile(spark, edges, canonical, partitions.toInt)

    val answers: VertexRDD[_] = task match {
      case "pagerank" => load().staticPageRank(steps.toInt).vertices
      case "components" => load().connectedComponents().vertices
      case "communities" => LabelPropagation.run(load(), steps.toInt).vertices
      case "communities-tuned" => propagateLabels(load(), steps.toInt)
      case "triangles" =>
        // Merging reciprocal edges in place is cheaper than triangleCount()'s own clean-up.
        val pairs = load(canonical = true)
          .partitionBy(PartitionStrategy.EdgePartition2D)
          .groupEdges((first, _) => first)
        TriangleCount.runPreCanonicalized(pairs).vertices
    }
    answers.map(node => s"${node._1}\t${node._2}").saveAsTextFile(output)
    spark.stop()
  }

  /** LDBC's label propagation. The library's copies a map for each edge, which is quadratic in
    * a hub's degree, and breaks ties by hash order.
    */
  def propagateLabels(loaded: Graph[Int, Int], steps: Int): VertexRDD[Long] = {
    var graph = loaded.mapVertices((id, _) => id).cache()
    for (_ <- 1 to steps) {
      val heard = graph.aggregateMessages[Labels](
        edge => {
          edge.sendToDst(new Labels(Array(edge.srcAttr), 1))
          edge.sendToSrc(new Labels(Array(edge.dstAttr), 1))
        },
        _ add _
      )
      graph = graph.joinVertices(heard)((_, _, labels) => labels.commonest).cache()
    }
    graph.vertices
  }
}

/** The labels a node has heard: the first `size` of `items`. */
final class Labels(var items: Array[Long], var size: Int) extends Serializable {
  def add(other: Labels): Labels = {
    val total = size + other.size
    if (total > items.length) items = java.util.Arrays.copyOf(items, total max (size * 3 / 2))
    System.arraycopy(other.items, 0, items, size, other.size)
    size = total
    this
  }

  /** Ties go to the smallest. */
  def commonest: Long = {
    java.util.Arrays.sort(items, 0, size)
    var best = items(0)
    var most, run, i = 0
    while (i < size) {
      run = if (i > 0 && items(i) == items(i - 1)) run + 1 else 1
      if (run > most) { most = run; best = items(i) }
      i += 1
    }
    best
  }
}
